
#include "cli/interruption.hpp"
#include "cli/output/result_table.hpp"
#include "cli/sweep/source_arguments.hpp"
#include "cli/sweep/sweep_arguments.hpp"

namespace mandelbench::cli {
namespace {

int verify_cases(const Arguments& arguments, const Environment& environment) {
  SweepOptions options = sweep_options(arguments);
  options.timed = false;
  // Naming only variants, kernels or a device narrows the matrix. Any other axis makes cases of its
  // own.
  Selection flags = arguments.selection();
  flags.axes.erase("device");
  flags.axes.erase("kernel");
  const Catalog& catalog = environment.catalog;
  Sweep sweep = arguments.examiner
                    ? sweep_from(arguments, catalog, "", {catalog.back().name})
                    : sweep_from(arguments, catalog, flags.axes.empty() ? "matrix" : "",
                                 variant_names(catalog));
  for (PlannedCase& planned : sweep.cases) planned.every_pixel = !arguments.has("sample");
  if (arguments.has("dry-run")) {
    print_cases(sweep);
    return 0;
  }
  const std::atomic<bool>& interrupted = watch_for_interruption();
  const ResultFile results = run_sweep(sweep, options, environment.devices, interrupted);
  print_tally(results.records);
  print_skipped(results.records);
  return interrupted ? interrupted_status() : exit_status(results.records, false);
}

}  // namespace

Command verify_command() {
  std::vector<Flag> flags = checking_flags();
  flags.push_back(virtual_gpu_flag());
  flags.push_back(
      {"sample", "", "Check large pictures as run does, with the plain loop on a sample only"});
  return {"verify",
          "Check cases against the reference, without timing them",
          "[STUDY|FILE.json]",
          0,
          1,
          with_source_flags(flags),
          true,
          verify_cases,
          builtin_study_names()};
}

}  // namespace mandelbench::cli
