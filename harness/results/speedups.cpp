#include "harness/results/speedups.hpp"

#include <cmath>
#include <unordered_map>

#include "harness/results/record.hpp"
#include "support/resources.hpp"

namespace mandelbench {
namespace {

std::string work_key(const Json& record) {
  return dump({record.value("study", ""), picture_key(record),
               param_text(record, "layout", "counts"), param_text(record, "arithmetic", "fused")});
}

// Well before f64 runs out, its counts and perturbation's begin to differ.
bool same_counts(const Json& a, const Json& b) {
  // The plots read the same file.
  static const double slack =
      Json::parse(resource_text("mandelbench_plots/rules.json"))["same_counts_within"];
  const double steps = a.value("iterations", 0.0);
  return std::abs(steps - b.value("iterations", 0.0)) <= slack * steps;
}

}  // namespace

void add_speedups(std::vector<Json>& records, const std::set<std::string>& baselines) {
  for (const std::string& baseline : baselines) {
    std::unordered_map<std::string, const Json*> fastest;
    for (const Json& record : records) {
      if (!is_timed(record) || record["variant"] != baseline ||
          param_text(record, "shortcuts", "none") != "none")
        continue;
      const Json*& best = fastest[work_key(record)];
      if (best == nullptr || record["median_s"] < (*best)["median_s"]) best = &record;
    }
    for (Json& record : records) {
      const auto found = is_timed(record) ? fastest.find(work_key(record)) : fastest.end();
      if (found == fastest.end() || !same_counts(*found->second, record)) continue;
      const double speedup =
          (*found->second)["median_s"].get<double>() / record["median_s"].get<double>();
      record["speedup_" + baseline] = speedup;
    }
  }
}

void add_speedups(std::vector<Json>& records) {
  const std::vector<std::string> names = variant_names(
      builtin_catalog(), [](const Variant& variant) { return variant.role.baseline; });
  add_speedups(records, {names.begin(), names.end()});
}

}  // namespace mandelbench
