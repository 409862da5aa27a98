#include "check/running/kernel_facts.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <fstream>
#include <numeric>
#include <regex>
#include <thread>

#include "check/building/call_library.hpp"
#include "check/reading/syntax.hpp"
#include "check/running/probe.hpp"
#include "check/running/worker.hpp"
#include "support/process.hpp"
#include "support/stopwatch.hpp"
#include "support/text.hpp"

namespace mandelbench {
namespace {

namespace fs = std::filesystem;

// Keeps the last figure of a thread that has ended.
void read_thread_times(std::map<int, double>& seconds) {
  std::error_code ignored;
  for (const fs::path& task : fs::directory_iterator("/proc/self/task", ignored)) {
    const int thread = std::stoi(task.filename());
    // Linux's number for the CPU clock of a thread.
    const auto clock = static_cast<clockid_t>(~static_cast<unsigned>(thread) << 3 | 6);
    if (timespec time{}; thread != gettid() && clock_gettime(clock, &time) == 0)
      seconds[thread] = static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  }
}

// The CPU time that each thread has given to the work.
std::vector<double> thread_times(const std::function<void()>& work) {
  std::map<int, double> before, after;
  std::thread([&] { read_thread_times(before); }).join();
  std::atomic<bool> is_done = false;
  std::thread sampler([&] {
    for (; !is_done; usleep(500)) read_thread_times(after);
    read_thread_times(after);
  });
  work();
  is_done = true, sampler.join();
  std::vector<double> times;
  times.reserve(after.size());
  for (const auto& [thread, seconds] : after) times.push_back(seconds - before[thread]);
  return times;
}

}  // namespace

bool skips_the_inside(source::Caller& caller, const Case& item, std::size_t pixel_bytes) {
  const UsersKernel& kernel = *item.variant->users_kernel;
  if (!kernel.takes_view() || !kernel.takes_size() || !kernel.takes("N")) {
    const std::string& text = source::own_text(source_of(item));
    return text.find("0.0625") != std::string::npos || text.find("ardioid") != std::string::npos;
  }
  const auto seconds_at = [&](std::uint32_t limit, int attempt) {
    const std::optional<std::uint64_t> before = caller.instructions();
    const View inside{.center_re = "-0.2",
                      .center_im = "0.3",
                      .span = 0.1 - 0.01 * attempt,
                      .width = 32,
                      .height = 32,
                      .iterations = limit};
    const double seconds = take_probe(caller, item, inside, pixel_bytes).seconds;
    // On the virtual GPU, an instruction counts as ten nanoseconds.
    return before ? 1e-8 * static_cast<double>(*caller.instructions() - *before) : seconds;
  };
  // Other work on the machine only adds to a time. A card takes these pixels all at once, and
  // 60,000 steps then take about 300 us.
  const double short_s = std::min({seconds_at(10, 0), seconds_at(10, 1), seconds_at(10, 2)});
  const double slack_s = caller.device().info().host || caller.device().info().is_cpu ? 1e-3 : 5e-5;
  return seconds_at(60'000, 0) < 3 * short_s + slack_s ||
         seconds_at(60'000, 1) < 3 * short_s + slack_s;
}

void add_habits(source::Caller& caller, const Case& item, Facts& facts) {
  const UsersKernel& kernel = *item.variant->users_kernel;
  View view = item.job.view;
  if (!kernel.takes_size()) return;
  view.width = view.height = 384;
  view.iterations = kernel.takes("N") ? 400 : view.iterations;
  std::vector<std::byte> pixels(view.pixels() * facts.pixel_bytes);
  caller.set_picture(view_for_call(item, view), launch_settings(item), item.cpu.threads);
  const auto draw = [&] { return thread_times([&] { caller.draw(pixels.data()); }); };
  const auto sum = [](const std::vector<double>& times) {
    return std::accumulate(times.begin(), times.end(), 0.0);
  };
  std::vector<double> first = draw();
  const double whole_s = sum(first);
  if (whole_s < 5e-3) return;
  if (sum(draw()) < whole_s / 10)
    facts.notes.emplace_back(
        kernel.takes_view()
            ? "It keeps its results, so each timed call draws a view that it has not seen."
            : "It keeps its results and takes no view, so its time is that of a copy.");
  std::erase_if(first, [&](double own) { return own < whole_s / 100; });
  // With more threads than cores, those that start early take more of a queue.
  const auto threads = static_cast<double>(first.size());
  facts.imbalance = std::ranges::max(first) * threads / whole_s;
}

std::uint32_t limit_in_text(const std::string& text, std::uint32_t at_least) {
  const source::Syntax syntax(text);
  source::Names compared;
  std::vector<source::Node> values;
  for (const source::Node loop : syntax.root().all(source::kLoops)) {
    if (!loop["body"].all(source::kLoops).empty()) continue;
    for (const source::Node test : loop.all({"binary_expression"})) {
      if (test["operator"].is({"<", "<=", ">", ">=", "==", "!="}))
        values.push_back(test), compared.merge(test.names());
    }
  }
  for (const source::Node own : syntax.root().all({"init_declarator"})) {
    if (compared.contains(own["declarator"].text())) values.push_back(own["value"]);
  }
  std::set<double> numbers;
  for (const source::Node value : values) {
    for (const source::Node number : value.all({"number_literal"}))
      numbers.insert(std::strtod(number.text().c_str(), nullptr));
  }
  const auto found = numbers.lower_bound(std::max(0.75 * at_least, 5.0));
  return found == numbers.end() || *found > 1e9 ? 0 : static_cast<std::uint32_t>(*found);
}

std::string race_under_oclgrind(const Case& item, std::size_t pixel_bytes) {
  const std::array libraries{"/usr/lib/oclgrind/liboclgrind-rt-icd.so",
                             "/usr/lib64/liboclgrind-rt-icd.so",
                             "/usr/local/lib/liboclgrind-rt-icd.so"};
  const auto* library =
      std::ranges::find_if(libraries, [](const char* own) { return fs::exists(own); });
  if (library == libraries.end() || !item.variant->users_kernel->takes_size()) return "";
  const ScratchFolder scratch;
  const fs::path log = scratch.path() / "log";
  told_by_worker([&](const Tell& tell) {
    tell({.patience_s = 20});
    setenv("OCL_ICD_VENDORS", *library, 1), unsetenv("OCL_ICD_FILENAMES");
    setenv("OCLGRIND_DATA_RACES", "1", 1), setenv("OCLGRIND_LOG", log.c_str(), 1),
        setenv("OCLGRIND_MAX_ERRORS", "1", 1);
    Case small = item;
    small.device = 0, small.job.view.width = small.job.view.height = 32,
    small.job.view.iterations = 20;
    Devices devices{DeviceSource()};
    try {
      take_probe(*caller_for(small, devices), small, view_for_call(small, small.job.view),
                 pixel_bytes);
    } catch (const std::exception&) {
      return;  // what Oclgrind cannot run is no fault of the kernel's
    }
  });
  std::ifstream file(log);
  const std::string text{std::istreambuf_iterator<char>(file), {}};
  std::smatch race, line;
  if (!std::regex_search(text, race, std::regex(R"([\w-]+ data race at \w+ memory)"))) return "";
  std::regex_search(text, line, std::regex(R"(At line (\d+))"));
  return fmt::format("{}:{}: Oclgrind finds a {}", item.variant->name, line.str(1),
                     lowercase(race.str()));
}

}  // namespace mandelbench
