#include <fmt/format.h>

#include <algorithm>

#include "cli/interruption.hpp"
#include "cli/output/result_table.hpp"
#include "cli/sweep/source_arguments.hpp"
#include "cli/sweep/sweep_arguments.hpp"
#include "cli/sweep/sweep_output.hpp"
#include "harness/results/record.hpp"
#include "harness/run/supervisor.hpp"
#include "harness/run/tuner.hpp"
#include "support/input_error.hpp"
#include "support/text.hpp"
#include "variants/findings.hpp"

namespace mandelbench::cli {
namespace {

// A list on any of these axes says what to search, in place of the variants' own ranges.
bool has_own_space(const Selection& flags, const Catalog& catalog) {
  return std::ranges::any_of(catalog, [&](const Variant& variant) {
    return std::ranges::any_of(variant.tuning, [&](const auto& range) {
      return flags.has(range.first) && flags.axes.at(range.first).size() > 1;
    });
  });
}

Sweep search_space(const Arguments& arguments, const Catalog& catalog) {
  const Selection flags = arguments.selection();
  const std::vector<std::string> tunable = variant_names(catalog, [&](const Variant& variant) {
    if (arguments.examiner) return variant.users_kernel != nullptr;
    return !variant.tuning.empty() && !variant.role.baseline;
  });
  Study study{.name = "tune", .sweeps = {{}}, .built_in = true};
  if (!arguments.operands.empty()) {
    study = load_study(arguments.operands[0], arguments.own_axes);
  } else if (!has_own_space(flags, catalog)) {
    study.sweeps.clear();
    const bool all = std::ranges::count(flags.variants, "all") != 0;
    for (const std::string& name : all                      ? variant_names(catalog)
                                   : flags.variants.empty() ? tunable
                                                            : flags.variants) {
      const Variant& variant = find_variant(catalog, name);
      Selection& ranges = study.sweeps.emplace_back().set("variant", variant.name);
      for (const auto& [axis, values] : variant.tuning)
        ranges.set(axis, values, arguments.own_axes);
    }
  }
  study.shares_kernels = false;
  return sweep_from(arguments, catalog, study,
                    method_from(arguments, {"repetitions", "check-pixels"}), tunable);
}

// All that the winner needs besides the view: the machine's own choices and the colors' details are
// left out.
std::string winning_flags(const Json& record) {
  std::string flags = (record.contains("source_file") ? "--source " : "--variant ") +
                      shell_word(plain_text(record["variant"]));
  const std::set<std::string> automatic = automatic_params(record, Json::object());
  for (const auto& param : record["params"].items()) {
    if (automatic.contains(param.key()) || group_of(param.key()) == AxisGroup::layer) continue;
    flags += flag_text(param.key(), plain_text(param.value()));
  }
  return flags;
}

void print_winner(const Tuned& tuned, TextStyle style) {
  if (tuned.finalists.empty()) return;
  fmt::print("{}tried {} of {} cases{}\n",
             results_table(tuned.finalists, Published(), style, false), tuned.tried, tuned.cases,
             tuned.cut_by_budget ? ", and then the budget ended the search" : "");
  if (!tuned.tied.empty()) {
    std::vector<std::string> rows{"1"};
    for (const std::size_t i : tuned.tied) rows.push_back(std::to_string(i + 1));
    fmt::print("tie: {} cannot tell rows {} apart, so any of them will do\n",
               tuned.finalists[0]["source"] == "modelled" ? "the model" : "the samples",
               joined(rows, ", "));
  }
  fmt::print("winner: {}\n", winning_flags(tuned.finalists[0]));
}

int tune_cases(const Arguments& arguments, const Environment& environment) {
  TuneOptions options{.sweep = sweep_options(arguments)};
  options.budget_s = arguments.real("budget", 1e-3, 1e7, options.budget_s);
  Sweep sweep = search_space(arguments, environment.catalog);
  if (arguments.has("gpu")) {
    options.model_gpus = choose_gpus(arguments.text("gpu"), list_gpus_apart(environment.devices));
    std::erase_if(sweep.cases,
                  [](const PlannedCase& planned) { return !planned.item.variant->uses_gpu(); });
    if (sweep.cases.empty())
      throw InputError("the model is for CUDA variants, and these cases have none");
  }
  if (arguments.has("dry-run")) {
    print_cases(sweep);
    return 0;
  }
  const SweepOutput output(options.sweep);
  const std::atomic<bool>& interrupted = watch_for_interruption();
  const TuneResult result = tune(sweep, options, environment.devices, interrupted);
  output.finish(result.file, !interrupted);
  print_skipped(result.file.records);
  if (interrupted) {
    fmt::print(stderr, "interrupted{}\n",
               options.sweep.out.empty() ? "" : "; add --resume to go on");
    return interrupted_status();
  }
  if (!output.takes_standard_output()) {
    std::vector<Json> faulty;
    std::ranges::copy_if(result.file.records, std::back_inserter(faulty), [](const Json& record) {
      return record["status"] != "ok" && record["status"] != "skipped";
    });
    if (!faulty.empty()) print_results(faulty, Published());
    for (const Tuned& tuned : result.pictures)
      print_winner(tuned, screen_style(arguments.has("wide")));
  }
  return exit_status(result.file.records, false);
}

}  // namespace

Command tune_command() {
  std::vector<Flag> flags{
      {"gpu", "NAME,...", "Tune on the model of these GPUs, and not on this machine"},
      {"budget", "SECONDS", "End the search after this long, and confirm the best so far (120)"},
      {"repetitions", "N", "Samples per finalist (20)"},
      {"out", "FILE",
       "Write the records of the cases tried: JSON, .csv, .md, or - for standard output"},
      {"resume", "", "Go on from the records in that file"},
      {"retry", "", "With --resume, try again the cases that failed or timed out"},
      {"force", "", "Replace an existing file"},
      {"label", "TEXT", "A name for this machine or run, for comparisons and reports"}};
  for (const Flag& flag : checking_flags()) flags.push_back(flag);
  flags.push_back(wide_flag());
  return {"tune",
          "Find the fastest configuration without trying them all",
          "[STUDY|FILE.json]",
          0,
          1,
          with_source_flags(flags),
          true,
          tune_cases,
          builtin_study_names()};
}

}  // namespace mandelbench::cli
