#include <fmt/format.h>

#include <algorithm>

#include "cli/command.hpp"
#include "cli/output/comparison_table.hpp"
#include "harness/results/comparison/compare.hpp"
#include "harness/results/hardware.hpp"
#include "support/text.hpp"

namespace mandelbench::cli {
namespace {

// Whether the hardware table says more than the pairs do.
bool spans_devices(const Json& comparisons) {
  return comparisons.size() != 1 ||
         std::ranges::any_of(comparisons[0]["pairs"],
                             [](const Json& pair) { return !pair.contains("drift_free_ratio"); }) ||
         !comparisons[0]["unmatched"].empty();
}

// With or without the sign.
double percent(const Arguments& arguments, const char* flag, double absent) {
  if (!arguments.has(flag)) return absent;
  std::string text = normalized(arguments.text(flag));
  if (text.ends_with('%')) text.pop_back();
  return in_context(flag, [&] { return parse_real(text, 0, 1e6); });
}

int compare_files(const Arguments& arguments, const Environment& /*environment*/) {
  constexpr double kDefaultThresholdPercent = 10;
  const double fail_percent = percent(arguments, "fail-if-slower", kDefaultThresholdPercent);
  const double threshold =
      percent(arguments, "threshold", std::min(fail_percent, kDefaultThresholdPercent)) / 100;
  const ResultFormat format =
      format_named(arguments.has("json") ? "json" : arguments.text("format", "table"));
  const bool gate = arguments.has("fail-if-slower");
  if (gate && arguments.operands.size() < 2) throw InputError("--fail-if-slower needs two files");

  const std::vector<ResultFile> files = read_all_results(arguments.operands);
  std::vector<NamedFile> named;
  Json comparisons = Json::array();
  for (std::size_t i = 0; i < files.size(); ++i) {
    named.push_back({arguments.operands[i], &files[i]});
    if (i == 0) continue;
    Json& comparison = comparisons.emplace_back(compare_results(files[0], files[i], threshold));
    comparison.update({{"base", arguments.operands[0]}, {"other", arguments.operands[i]}});
  }
  const Json hardware = hardware_tables(named, arguments.text("baseline"));
  if (files.size() == 1 && hardware.empty()) {
    throw InputError(
        "compare needs two files, or one with the times of two CPUs or two GPUs; show prints one "
        "file");
  }

  const std::vector<Json> best = best_by_device(files);
  if (format == ResultFormat::json) {
    fmt::print("{}\n",
               dump({{"comparisons", comparisons}, {"hardware", hardware}, {"best", best}}, 1));
  } else if (format == ResultFormat::csv) {
    fmt::print("{}", hardware_text(hardware, format));
    for (const Json& comparison : comparisons) {
      for (const std::string& line : context_lines(comparison))
        fmt::print(stderr, "{}\n", printable(line));
    }
  } else {
    const bool wide = arguments.has("wide");
    std::string verdicts;
    for (const Json& comparison : comparisons) verdicts += verdict_text(comparison, format, wide);
    fmt::print("{}{}", verdicts, verdicts.empty() ? "" : "\n");
    for (const Json& comparison : comparisons)
      fmt::print("{}", comparison_text(comparison, format, wide));
    if (arguments.has("baseline") || spans_devices(comparisons))
      fmt::print("{}", hardware_text(hardware, format, wide));
    fmt::print("{}", best_text(best, format, wide));
    // A script may take the verdict from the last line.
    if (screen_width() == 0) fmt::print("{}", verdicts);
  }

  int status = 0;
  std::fflush(stdout);
  for (const Json& comparison : gate ? comparisons : Json::array()) {
    for (const std::string& regression : regressions(comparison, fail_percent)) {
      fmt::print(stderr, "mandelbench: {}\n", printable(regression));
      status = 1;
    }
    const auto few = std::ranges::count_if(
        comparison["pairs"], [](const Json& pair) { return pair["too_few_samples"] == true; });
    if (few > 0)
      fmt::print(stderr,
                 "warning: {} too few samples to show a small slowdown; raise --budget "
                 "or --repetitions\n",
                 counted(few, "case has", "cases have"));
  }
  return status;
}

}  // namespace

Command compare_command() {
  return {
      "compare",
      "Compare runs with the first of them, and devices with each other",
      "A.json [B.json ...]",
      1,
      kAnyNumber,
      {{"baseline", "NAME",
        "The device, label or file that the hardware table's ratios are to (the first)"},
       {"format", "NAME", "How to print; csv has the hardware table only", "Options",
        format_names()},
       {"json", "", "The same as --format json"},
       wide_flag(),
       {"threshold", "PCT", "A smaller change counts as the same (10)"},
       {"fail-if-slower", "PCT",
        "Exit with status 1 if a case is slower by more than this, is wrong, or lost its time"}},
      false,
      compare_files};
}

}  // namespace mandelbench::cli
