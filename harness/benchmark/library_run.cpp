#include "harness/benchmark/library_run.hpp"

#include <fmt/format.h>

#include <iostream>
#include <regex>
#include <sstream>

#include "harness/benchmark/vetting_reporter.hpp"
#include "harness/results/benchmark_format.hpp"
#include "harness/run/context.hpp"
#include "harness/run/timing/ceiling_check.hpp"
#include "harness/run/timing/pause_watch.hpp"
#include "harness/run/trial.hpp"
#include "support/stopwatch.hpp"
#include "support/text.hpp"

namespace mandelbench {
namespace {

constexpr bool kWrongMedians = MB_BENCHMARK_BEFORE_183;

bool has_own_clock(const Case& item) { return item.variant->device_kind != DeviceKind::cpu; }

// The library enters a case's body again for each repetition, and to choose its iterations.
class LibraryCases {
 public:
  explicit LibraryCases(Devices& devices) : devices_(devices) {}

  void run(const std::string& name, const Task& task, benchmark::State& state) {
    try {
      if (!faults.contains(name)) return time(task.planned->item, verified(task), state);
    } catch (const WrongOutput& error) {
      faults[name] = std::string("wrong: ") + error.what();
    } catch (const gpu::Unsupported& error) {
      faults[name] = std::string("skipped: ") + error.what();
    } catch (const std::exception& error) {
      faults[name] = std::string("failed: ") + error.what();
    }
    // The library's statistics abort unless all repetitions have the same iterations.
    while (state.iterations() < state.max_iterations && state.KeepRunning()) continue;
    state.SkipWithError(faults[name].c_str());
  }

  std::map<std::string, std::string> faults;

 private:
  Trial& verified(const Task& task) {
    constexpr std::uint64_t kMaxKeptBytes = std::uint64_t{1} << 30;
    constexpr std::size_t kMaxKept = 64;
    if (trials_.contains(&task)) return *trials_[&task];
    const std::uint64_t bytes = trial_bytes(task.planned->item);
    kept_bytes_ += bytes;
    if (kept_bytes_ > kMaxKeptBytes || trials_.size() == kMaxKept) {
      trials_.clear();
      kept_bytes_ = bytes;
    }
    auto trial = std::make_unique<Trial>(*task.planned, task.record, devices_, verifier_, true);
    const Json record = trial->record();
    if (record["status"] == "wrong") throw WrongOutput(record["reason"].get<std::string>());
    if (record["status"] != "ok") throw gpu::Unsupported(record["reason"].get<std::string>());
    return *(trials_[&task] = std::move(trial));
  }

  static void time(const Case& item, Trial& trial, benchmark::State& state) {
    CheckedRunner& checked = trial.checked();
    Runner& runner = checked.runner();
    const Rows rows{0, item.job.view.height};
    double seconds = 0;
    runner.warm_up();
    checked.around([&](void* pixels) {
      const Stopwatch stopwatch;
      while (state.KeepRunning()) {
        if (runner.fresh_views) runner.fresh_views->move_on();
        // Manual time has no cap on wall time, which copying every picture back would multiply.
        const bool last = state.iterations() == state.max_iterations;
        const auto times =
            last ? runner.compute(rows, pixels) : runner.compute_in_place(rows, pixels);
        if (!has_own_clock(item)) continue;
        state.SetIterationTime(times.value().kernel_s);
        seconds += times->kernel_s;
      }
      if (!has_own_clock(item)) seconds = stopwatch.seconds();
    });
    checked.draw();  // the loop's last picture may be its first, left over

    const auto steps = trial.record()["iterations"].get<double>();
    constexpr auto kRate = benchmark::Counter::kIsIterationInvariantRate;
    state.counters[kPixelCounter] = {static_cast<double>(item.job.view.pixels()), kRate};
    state.counters[kStepCounter] = {steps, kRate};
    if (!has_ceiling_share(item.job)) return;
    const double rate = steps * static_cast<double>(state.iterations()) / seconds;
    const double ceiling =
        runner.ceiling_per_s(runner.ceiling_per_s(1e6) * std::clamp(seconds, 0.002, 0.05));
    check_against_ceiling(item, runner, rate, ceiling);
    state.counters[kCeilingCounter] = rate / ceiling;
  }

  Devices& devices_;
  Verifier verifier_;
  std::map<const Task*, std::unique_ptr<Trial>> trials_;
  std::uint64_t kept_bytes_ = 0;
};

std::unique_ptr<benchmark::BenchmarkReporter> file_reporter(const std::string& format) {
  if (format == "console")
    return std::make_unique<benchmark::ConsoleReporter>(benchmark::ConsoleReporter::OO_None);
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
  if (format == "csv") return std::make_unique<benchmark::CSVReporter>();
#pragma GCC diagnostic pop
  return std::make_unique<benchmark::JSONReporter>();
}

void initialize_library(const LibraryOptions& options, std::int64_t& iterations) {
  std::vector<std::string> words{"mandelbench", "--benchmark_time_unit=ms",
                                 "--benchmark_format=" + options.format,
                                 fmt::format("--benchmark_repetitions={}", options.repetitions)};
  words.insert(words.end(), options.flags.begin(), options.flags.end());
  // The library would truncate the real file at once. It gets the text when that is whole.
  if (!options.out_format.empty()) words.emplace_back("--benchmark_out=/dev/null");
  const bool counted = options.min_time.ends_with('x');
  if (counted && kLibraryIsBefore18<>) {
    iterations = std::stoll(options.min_time);
  } else {
    words.push_back("--benchmark_min_time=" + options.min_time +
                    (counted || kLibraryIsBefore18<> ? "" : "s"));
  }
  std::vector<char*> argv(words.size());
  std::ranges::transform(words, argv.begin(), [](std::string& word) { return word.data(); });
  int argc = static_cast<int>(argv.size());
  benchmark::Initialize(&argc, argv.data());
  benchmark::BenchmarkReporter::Context::executable_name = "mandelbench";  // it outlives `words`
  // The library's own warning of a debug build is about itself.
  const Json build = build_info();
  for (const std::string field : {"version", "commit", "build_type", "compiler"})
    benchmark::AddCustomContext("mandelbench_" + field, plain_text(build[field]));
  if (kWrongMedians && options.repetitions > 2 && options.repetitions % 2 == 0)
    fmt::print(stderr,
               "warning: Google Benchmark before 1.8.3 can get the median of an even number of "
               "repetitions wrong\n");
}

// A filter is a regular expression, unless it is a listed name, or a part of one, as it stands.
void take_names_literally(const std::set<std::string>& names) {
  const std::string filter = benchmark::GetBenchmarkFilter();
  const std::string sign = filter.starts_with('-') ? "-" : "";
  const std::string text = filter.substr(sign.size());
  const std::regex added_by_library("/(iterations:\\d+|process_time|real_time|manual_time)");
  const std::string own = std::regex_replace(text, added_by_library, "");
  const auto has_it = [&](const std::string& name) { return name.find(own) != std::string::npos; };
  if (std::ranges::any_of(names, has_it))
    benchmark::SetBenchmarkFilter(
        sign + std::regex_replace(text, std::regex(R"([+*?()[{|^$\\])"), R"(\$&)"));
}

// Passes on what has been written, at each flush.
class FlushedText : public std::stringbuf {
 public:
  explicit FlushedText(std::function<void(const std::string&)> take) : take_(std::move(take)) {}

 private:
  int sync() override {
    take_(str());
    str("");
    return 0;
  }

  std::function<void(const std::string&)> take_;
};

}  // namespace

LibraryOutcome run_library(std::span<const Task> tasks, Devices& devices,
                           const LibraryOptions& options,
                           const std::function<void(const std::string&)>& working_on,
                           const std::function<void(const std::string&)>& show) {
  without_pause([] {});  // before there are threads
  std::int64_t iterations = 0;
  initialize_library(options, iterations);
  LibraryCases cases(devices);
  std::set<std::string> names;
  for (const Task& task : tasks) {
    const std::string name = printable(benchmark_name(task.record, Json::object()));
    if (!names.insert(name).second) continue;  // two studies share it
    auto* entry = benchmark::RegisterBenchmark(name.c_str(), [&, name](benchmark::State& state) {
      working_on(name);
      cases.run(name, task, state);
    });
    has_own_clock(task.planned->item) ? entry->UseManualTime()
                                      : entry->MeasureProcessCPUTime()->UseRealTime();
    if (iterations > 0) entry->Iterations(iterations);
  }
  take_names_literally(names);

  FlushedText shown_text(show);
  std::ostream shown(&shown_text);
  benchmark::BenchmarkReporter& screen = *benchmark::CreateDefaultDisplayReporter();
  screen.SetOutputStream(options.displays ? &shown : &std::cerr);
  VettingReporter display(screen, options.format == "csv", cases.faults);
  display.SetOutputStream(&shown);  // for the list of names
  std::ostringstream text;
  const auto writer = file_reporter(options.out_format);
  writer->SetOutputStream(&text);
  if (options.out_format == "console") writer->SetErrorStream(&text);
  VettingReporter file(*writer, options.out_format == "csv", cases.faults);

  LibraryOutcome outcome;
  outcome.matched =
      benchmark::RunSpecifiedBenchmarks(&display, options.out_format.empty() ? nullptr : &file);
  shown.flush();
  outcome.out_text = text.str();
  for (const auto& [name, fault] : cases.faults) {
    if (!fault.starts_with("skipped")) outcome.faults.push_back(fmt::format("{}: {}", name, fault));
  }
  if (cases.faults.size() >= outcome.matched && outcome.matched > 0 && outcome.faults.empty())
    outcome.faults.emplace_back("every case was skipped");
  return outcome;
}

}  // namespace mandelbench
