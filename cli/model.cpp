#include <fmt/format.h>

#include "cli/output/export.hpp"
#include "cli/output/result_table.hpp"
#include "cli/sweep/source_arguments.hpp"
#include "cli/sweep/sweep_arguments.hpp"
#include "harness/model/model_sweep.hpp"
#include "harness/results/record.hpp"
#include "harness/results/statistics.hpp"
#include "harness/run/context.hpp"
#include "support/input_error.hpp"

namespace mandelbench::cli {
namespace {

// Only where the GPU is the published table's own.
void print_errors(const std::vector<Json>& records, const Published& published, TextStyle style) {
  std::map<std::string, std::vector<const Json*>> tables;
  for (const Json& record : records) {
    const Json* figure = published.beside(record);
    if (figure == nullptr || figure->value("gpu", Json()) != record["device"]) continue;
    tables[fmt::format("{}, coloring {}", plain_text(record["study"]),
                       record["params"].value("coloring", "none"))]
        .push_back(&record);
  }
  for (const auto& [name, table] : tables) {
    std::vector<double> errors;
    for (const RatioError& row : ratio_errors(published, table))
      errors.push_back(100 * std::abs(row.error()));
    if (errors.empty()) continue;
    const std::string line = fmt::format(
        "{}: as ratios to the first published row, the model's median error is {:.1f} % and its "
        "largest {:.1f} %, over {} rows",
        name, median(errors), std::ranges::max(errors), errors.size());
    fmt::print("\n{}", line_text(line, style));
  }
}

int model_cases(const Arguments& arguments, const Environment& environment) {
  Sweep sweep = sweep_from(arguments, environment.catalog, "",
                           variant_names(environment.catalog, modelled_by_default));
  std::erase_if(sweep.cases,
                [](const PlannedCase& planned) { return !planned.item.variant->uses_gpu(); });
  if (sweep.cases.empty())
    throw InputError("the model is for CUDA variants, and these cases have none");
  const auto step_ops = static_cast<int>(arguments.integer("step-ops", 1, 100000, 0));
  Devices devices(environment.devices);
  const std::vector<GpuSpec> gpus = choose_gpus(arguments.required("gpu"), devices.gpus());
  const TableChoices choices = table_choices(arguments, sweep);
  if (arguments.has("dry-run")) {
    print_cases(sweep);
    return 0;
  }
  if (arguments.has("out")) check_destination(arguments.text("out"), arguments.has("force"));

  const ResultFile results =
      model_sweep(sweep, gpus, step_ops, current_context(devices.gpus(), arguments.command_line));
  if (arguments.has("out"))
    write_results(arguments.text("out"), results, arguments.has("force"), choices);
  if (!is_standard_output(arguments.text("out"))) {
    const Published published;
    const TextStyle style = screen_style(arguments.has("wide"));
    fmt::print("{}", results_table(results.records, published, style, true, choices));
    print_errors(results.records, published, style);
  }
  print_skipped(results.records);
  return exit_status(results.records, false);
}

}  // namespace

Command model_command() {
  Flag gpu{"gpu", "NAME,...", "The GPUs, a present one's index, or a CSV file of your own"};
  gpu.choices = {"all"};
  for (const GpuSpec& row : builtin_gpus()) gpu.choices.push_back(row.name);
  return {"model",
          "Predict CUDA cases' times on GPUs that need not be here",
          "[STUDY|FILE.json]",
          0,
          1,
          with_source_flags(with_table_flags(
              {gpu,
               {"out", "FILE",
                "Write the records, marked as modelled: JSON, .csv, .md, or - for standard output"},
               {"step-ops", "N",
                "Model a kernel with N floating-point operations per step, test included"},
               {"force", "", "Replace an existing file"},
               {"dry-run", "", "List the cases and stop"}})),
          true,
          model_cases,
          builtin_study_names()};
}

}  // namespace mandelbench::cli
