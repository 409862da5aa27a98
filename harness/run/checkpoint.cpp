#include "harness/run/checkpoint.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cstring>
#include <set>

#include "harness/run/context.hpp"
#include "support/atomic_file.hpp"
#include "support/input_error.hpp"

namespace mandelbench {

Checkpoint::Checkpoint(std::filesystem::path path, bool force)
    : path_(std::move(path)),
      journal_path_(journal_of(path_)),
      journal_(open(journal_path_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666)) {
  if (journal_ < 0) {
    throw InputError(
        fmt::format("cannot write {}: {}", journal_path_.string(), std::strerror(errno)));
  }
  // This kind of lock is not inherited, so a worker that outlives a killed run does not hold it.
  // Where the file system has no locks, the run goes on without.
  if (lockf(journal_, F_TLOCK, 0) != 0 && (errno == EACCES || errno == EAGAIN)) {
    close(journal_);
    throw InputError(fmt::format("another run is writing {}", path_.string()));
  }
  constexpr std::string_view kRecordStart = R"({"variant":)";
  std::string start(kRecordStart.size(), '\0');
  start.resize(std::max<ssize_t>(pread(journal_, start.data(), start.size(), 0), 0));
  if (!force && !kRecordStart.starts_with(start)) {
    close(journal_);
    throw InputError(fmt::format("{} is in the way of this run's journal; move it, or give --force",
                                 journal_path_.string()));
  }
}

Checkpoint::~Checkpoint() {
  if (lseek(journal_, 0, SEEK_END) == 0) unlink(journal_path_.c_str());
  close(journal_);
}

ResultFile Checkpoint::recover() const {
  ResultFile file = read_results(path_);
  std::set<Json> known;
  for (const Json& record : file.records) known.insert(record.value("case", Json()));
  // Through the same descriptor, because closing another would drop the lock.
  std::string text(lseek(journal_, 0, SEEK_END), '\0');
  if (pread(journal_, text.data(), text.size(), 0) < 0) text.clear();
  // A line that a kill cut short has no end, and is left out.
  for (std::size_t first = 0, end = 0; (end = text.find('\n', first)) != std::string::npos;
       first = end + 1) {
    Json record = Json::parse(text.substr(first, end - first), nullptr, false);
    if (record.contains("case") && known.insert(record["case"]).second) {
      file.records.push_back(std::move(record));
    }
  }
  return file;
}

ResultFile Checkpoint::resume(const Json& context) const {
  ResultFile file = recover();
  std::string difference = context_difference(file.context, context);
  if (!file.contexts.empty()) difference = "a merge";
  for (const char* plan : {"sweep", "tune"}) {
    if (!difference.empty() || file.context.value(plan, Json()) == context.value(plan, Json()))
      continue;
    difference = "another sweep; give the study, axes and shard of its command, " +
                 plain_text(file.context.value("command", Json("")));
  }
  if (!difference.empty()) {
    throw InputError(fmt::format("cannot resume {}: it is from {}", path_.string(), difference));
  }
  return file;
}

void Checkpoint::note_last(const ResultFile& file) {
  constexpr std::size_t kAlwaysCheap = 256;  // records
  constexpr double kRunsPerSave = 20;
  const Json& record = file.records.back();
  const bool worked_for = record["status"] != "skipped";
  if ((worked_for && file.records.size() <= kAlwaysCheap) ||
      since_save_.seconds() > kRunsPerSave * save_s_) {
    return save(file);
  }
  const std::string line = dump(record) + "\n";
  const bool written = write(journal_, line.data(), line.size()) == std::ssize(line);
  if (!written || (worked_for && fdatasync(journal_) != 0)) {
    throw std::runtime_error(
        fmt::format("cannot write {}: {}", journal_path_.string(), std::strerror(errno)));
  }
}

void Checkpoint::save(const ResultFile& file) {
  const Stopwatch stopwatch;
  write_atomically(path_, results_text(file));
  clear_journal();
  save_s_ = stopwatch.seconds();
  since_save_ = {};
}

void Checkpoint::clear_journal() { std::filesystem::resize_file(journal_path_, 0); }

}  // namespace mandelbench
