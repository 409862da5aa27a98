#include <fmt/format.h>

#include "cli/interruption.hpp"
#include "cli/output/export.hpp"
#include "cli/output/result_table.hpp"
#include "cli/sweep/source_arguments.hpp"
#include "cli/sweep/sweep_arguments.hpp"
#include "cli/sweep/sweep_output.hpp"
#include "harness/results/benchmark_format.hpp"
#include "harness/run/profile.hpp"
#include "support/atomic_file.hpp"
#include "support/input_error.hpp"

namespace mandelbench::cli {
namespace {

bool name_one_file(const std::string& a, const std::string& b) {
  if (is_standard_output(a) || is_standard_output(b))
    return is_standard_output(a) && is_standard_output(b);
  return !b.empty() &&
         weakly_canonical(absolute(link_target(a))) == weakly_canonical(absolute(link_target(b)));
}

int profile_cases(const Sweep& sweep, const Arguments& arguments, const Environment& environment) {
  if (arguments.has("out") || arguments.has("benchmark_out"))
    throw InputError("--profile takes no times, so it writes no file; the profiler does");
  Devices devices(environment.devices);
  const auto end = [&](const std::vector<Json>& records) {
    print_tally(records);
    print_skipped(records);
    if (records.size() < sweep.cases.size())
      fmt::print(stderr, "stopped after {} of {} cases\n", records.size(), sweep.cases.size());
    return exit_status(records, false);
  };
  return profile(sweep, devices, sweep_options(arguments).timeout_s, end);
}

int run_cases(const Arguments& arguments, const Environment& environment) {
  SweepOptions options = sweep_options(arguments);
  Sweep sweep = sweep_from(arguments, environment.catalog,
                           arguments.selection().empty() && !arguments.examiner ? "quick" : "",
                           variant_names(environment.catalog, runs_by_default));
  const TableChoices choices = table_choices(arguments, sweep);
  keep_shard(sweep, options.shard);
  if (arguments.has("dry-run")) {
    print_cases(sweep);
    return 0;
  }
  if (arguments.has("profile")) return profile_cases(sweep, arguments, environment);
  const std::string benchmark_out = arguments.text("benchmark_out");
  const bool replaces_benchmark_out =
      options.force || (options.resume && is_own_benchmark_file(benchmark_out));
  if (!benchmark_out.empty()) {
    if (name_one_file(benchmark_out, options.out))
      throw InputError("--out and --benchmark_out name the same file");
    check_destination(benchmark_out, replaces_benchmark_out);
  }
  const SweepOutput output(options);
  const std::atomic<bool>& interrupted = watch_for_interruption();
  const ResultFile results = run_sweep(sweep, options, environment.devices, interrupted);
  output.finish(results, !interrupted, choices);
  if (!output.takes_standard_output() && !is_standard_output(benchmark_out))
    fmt::print("{}", results_table(results.records, Published(),
                                   screen_style(arguments.has("wide")), true, choices));
  if (!benchmark_out.empty())
    write_output(benchmark_out, dump(to_benchmark_format(results), 1) + "\n",
                 replaces_benchmark_out);
  print_skipped(results.records);
  if (interrupted) {
    fmt::print(stderr, "interrupted after {} of {} cases{}\n", results.records.size(),
               sweep.cases.size(), options.out.empty() ? "" : "; add --resume to go on");
    return interrupted_status();
  }
  // A shard may hold only cases that this machine skips, though the sweep has others.
  return exit_status(results.records, options.shard.count > 1);
}

}  // namespace

Command run_command() {
  std::vector<Flag> flags{
      {"out", "FILE", "Write the results: JSON, .csv, .md, or - for standard output"},
      {"resume", "", "Run only what that file lacks"},
      {"retry", "", "With --resume, also the cases that failed or timed out"},
      {"force", "", "Replace existing files"},
      {"repetitions", "N", "Samples per case (20)"},
      {"budget", "SECONDS", "Take fewer samples where they would need longer than this (10)"},
      {"shard", "I/N", "Run only the I-th of N parts of even cost, from 1"},
      {"label", "TEXT", "A name for this machine or run, for comparisons and reports"},
      {"profile", "",
       "Draw and verify each case once, untimed, for ncu, nsys or compute-sanitizer"},
      {"benchmark_out", "FILE", "Also write Google Benchmark's JSON format; - is standard output"}};
  for (const Flag& flag : checking_flags()) flags.push_back(flag);
  flags.push_back(virtual_gpu_flag());
  return {"run",
          "Verify and time the cases of a study or of the axes",
          "[STUDY|FILE.json]",
          0,
          1,
          with_source_flags(with_table_flags(flags)),
          true,
          run_cases,
          builtin_study_names()};
}

}  // namespace mandelbench::cli
