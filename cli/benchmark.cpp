#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>

#include "cli/interruption.hpp"
#include "cli/output/export.hpp"
#include "cli/output/result_table.hpp"
#include "cli/sweep/source_arguments.hpp"
#include "cli/sweep/sweep_arguments.hpp"
#include "harness/benchmark/library_run.hpp"
#include "harness/results/record.hpp"
#include "harness/run/child_process.hpp"
#include "harness/run/supervisor.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace mandelbench::cli {
namespace {

std::vector<Flag> library_flags() {
  const std::vector<std::string> formats{"console", "json", "csv"};
  std::vector<Flag> flags{
      {"filter", "REGEX", "Run only the cases whose names match"},
      {"list_tests", "", "List the names and stop"},
      {"repetitions", "N", "Repetitions per case (1)"},
      {"min_time", "TIME", "Seconds per repetition (0.5), or iterations, as in 10x"},
      {"min_warmup_time", "SECONDS", "Warm each case up for this long"},
      {"enable_random_interleaving", "", "Shuffle all cases' repetitions"},
      {"format", "NAME", "What to print", "", formats},
      {"out", "FILE", "Also write this file; - is standard output"},
      {"out_format", "NAME", "That file's format (json)", "", formats},
      {"report_aggregates_only", "", "Leave the single repetitions out"},
      {"display_aggregates_only", "", "The same, but keep them in the file"},
      {"counters_tabular", "", "Give each counter a column"},
      {"time_unit", "NAME", "The unit of time (ms)", "", {"ns", "us", "ms", "s"}},
      {"color", "NAME", "Color the console's text", "", {"auto", "true", "false", "yes", "no"}},
      {"context", "KEY=VALUE,...", "Add these to the context"}};
  for (Flag& flag : flags) {
    flag.name.insert(0, "benchmark_");
    flag.group = "Google Benchmark";
  }
  return flags;
}

// As in the library, BENCHMARK_FILTER is the default of --benchmark_filter.
Arguments with_environment(Arguments arguments) {
  for (const Flag& flag : library_flags()) {
    std::string variable = flag.name;
    for (char& c : variable) c = static_cast<char>(std::toupper(c));
    const std::string value = environment_variable(variable);
    if (!value.empty()) arguments.flags.try_emplace(flag.name, value);
  }
  return arguments;
}

// The library answers a bad value with its usage and exit status 0, so each is checked here.
LibraryOptions library_options(Arguments arguments) {
  for (const Flag& flag : library_flags()) {
    if (flag.choices.empty() || !arguments.has(flag.name)) continue;
    arguments.flags[flag.name] =
        flag.choices[find_choice(flag.name, arguments.text(flag.name), flag.choices)];
  }
  std::string min_time = normalized(arguments.text("benchmark_min_time", "0.5"));
  const bool counted = min_time.ends_with('x');
  if (counted || min_time.ends_with('s')) min_time.pop_back();
  const std::string out = arguments.text("benchmark_out");
  LibraryOptions options{
      .min_time = in_context("benchmark_min_time",
                             [&] {
                               return counted ? fmt::format("{}x", parse_integer(min_time, 1,
                                                                                 1'000'000'000))
                                              : fmt::format("{}", parse_real(min_time, 0, 1e7));
                             }),
      .format = arguments.text("benchmark_format", "console"),
      .out_format = out.empty() ? "" : arguments.text("benchmark_out_format", "json"),
      .displays = !is_standard_output(out),
      .repetitions = static_cast<int>(arguments.integer("benchmark_repetitions", 1, 100'000, 1))};
  arguments.flags["benchmark_min_warmup_time"] =
      fmt::format("{}", arguments.real("benchmark_min_warmup_time", 0, 1e7, 0));
  // The library would look at the worker's standard output.
  if (arguments.text("benchmark_color", "auto") == "auto" && isatty(STDOUT_FILENO) == 0)
    arguments.flags["benchmark_color"] = "false";
  for (const char* own : {"min_time", "format", "out", "out_format", "repetitions"})
    arguments.flags.erase(std::string("benchmark_") + own);
  for (const auto& [name, value] : arguments.flags) {
    if (name.starts_with("benchmark_"))
      options.flags.push_back(fmt::format("--{}{}{}", name, value.empty() ? "" : "=", value));
  }
  return options;
}

std::vector<Task> runnable_tasks(const Sweep& sweep, const DeviceSource& source) {
  Devices known(listing_only(list_gpus_apart(source), source));
  std::vector<Task> tasks;
  std::vector<Json> skipped;
  for (const PlannedCase& planned : sweep.cases) {
    Json record = measured_record(planned, known);
    std::string reason = why_untimed(planned, known);
    if (reason.empty() && planned.item.device == kHostDevice)
      reason = "the virtual GPU is never timed";
    if (reason.empty()) {
      tasks.push_back({&planned, std::move(record)});
    } else {
      skipped.push_back(without_time(std::move(record), "skipped", reason));
    }
  }
  print_skipped(skipped);
  return tasks;
}

int benchmark_cases(const Arguments& typed, const Environment& environment) {
  const Arguments arguments = with_environment(typed);
  const LibraryOptions options = library_options(arguments);
  const Sweep sweep =
      sweep_from(arguments, environment.catalog,
                 arguments.selection().empty() && !arguments.examiner ? "quick" : "",
                 variant_names(environment.catalog, runs_by_default));
  const std::string out = arguments.text("benchmark_out");
  if (!out.empty()) check_destination(out, arguments.has("force"));
  const std::vector<Task> tasks = runnable_tasks(sweep, environment.devices);
  if (tasks.empty()) return 1;

  const std::atomic<bool>& interrupted = watch_for_interruption();
  ChildProcess worker([&](const ChildProcess::Send& send) {
    Devices devices(environment.devices);
    const auto sender = [&](const char* key) {
      return [&send, key](const std::string& text) { send(dump({{key, text}})); };
    };
    const LibraryOutcome outcome =
        run_library(tasks, devices, options, sender("case"), sender("shown"));
    send(dump(
        {{"matched", outcome.matched}, {"faults", outcome.faults}, {"text", outcome.out_text}}));
  });
  // The file is still wanted when the reader of the table has gone.
  if (!out.empty() && !is_standard_output(out)) std::signal(SIGPIPE, SIG_IGN);
  Json last = Json::object();
  while (!worker.ended()) {
    if (interrupted) return interrupted_status();
    const std::optional<std::string> line = worker.read_line(0.1);
    if (!line) continue;
    Json message = Json::parse(*line);
    if (!message.contains("shown")) {
      last = std::move(message);
      continue;
    }
    write_output("-", message["shown"]);
    if (std::fflush(stdout) != 0 && errno == EPIPE) std::clearerr(stdout);
  }
  if (!last.contains("matched")) {
    throw std::runtime_error(
        fmt::format("{}: {}", last.value("case", "Google Benchmark"), worker.fate()));
  }
  const std::string text = last["text"];
  if (!out.empty() && !text.empty()) write_output(out, text, arguments.has("force"));
  for (const Json& fault : last["faults"])
    fmt::print(stderr, "mandelbench: {}\n", printable(plain_text(fault)));
  return last["matched"] > 0 && last["faults"].empty() ? 0 : 1;
}

}  // namespace

Command benchmark_command() {
  std::vector<Flag> flags = library_flags();
  flags.push_back({"force", "", "Replace an existing file"});
  return {"benchmark",
          "Verify cases, and let Google Benchmark time and report them",
          "[STUDY|FILE.json]",
          0,
          1,
          with_source_flags(flags),
          true,
          benchmark_cases,
          builtin_study_names()};
}

}  // namespace mandelbench::cli
