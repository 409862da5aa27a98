#include "harness/plan/sweep.hpp"

#include <algorithm>
#include <set>

#include "harness/plan/kernel_sweeps.hpp"
#include "support/digest.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"

namespace mandelbench {
namespace {

constexpr int kDefaultRepetitions = 20;
constexpr double kDefaultBudgetS = 10;
constexpr std::int64_t kDefaultCheckPixels = 400;

// A variant asked for by a flag runs in the sweeps that name it, or in all of them if none does.
std::vector<Selection> overridden_sweeps(const Catalog& catalog, const Study& study,
                                         const Selection& flags,
                                         const std::vector<std::string>& default_variants) {
  const auto canonical = [&](std::vector<std::string> names) {
    if (std::ranges::count(names, "all") != 0) return variant_names(catalog);
    for (std::string& name : names) name = find_variant(catalog, name).name;
    return names;
  };
  std::set<std::string> named;
  for (const Selection& sweep : study.sweeps) {
    for (const std::string& name : canonical(sweep.variants)) named.insert(name);
  }
  std::vector<Selection> selections;
  for (const Selection& sweep : study.sweeps) {
    Selection selection = sweep.overridden_by(flags);
    if (selection.variants.empty()) selection.variants = default_variants;
    selection.variants = canonical(selection.variants);
    const std::vector<std::string> own = canonical(sweep.variants);
    std::erase_if(selection.variants, [&](const std::string& name) {
      return !own.empty() && named.contains(name) && std::ranges::count(own, name) == 0;
    });
    selections.push_back(std::move(selection));
  }
  return selections;
}

std::string text_of(const Selection& selection) {
  std::string text = joined(selection.variants, ",");
  for (const auto& [name, values] : selection.axes) {
    text += ";" + name;
    for (const Value& value : values) text += " " + canonical_text(value);
  }
  return text + "\n";
}

// The same on every machine, so that all number and shard the cases alike.
std::string as_asked(Case item) {
  for (const std::string& name : item.automatic) item.params.erase(name);
  return describe(item) + text_of(select_view(item.job.view));
}

void check_size(const Catalog& catalog, const std::vector<std::vector<Selection>>& studies) {
  double cases = 0;
  for (const auto& selections : studies) {
    for (const Selection& selection : selections) cases += count_cases(catalog, selection);
  }
  if (cases > limits::kCases) {
    throw InputError(
        fmt::format("the sweep has {:.0f} cases, and the limit is {}", cases, limits::kCases));
  }
}

}  // namespace

Sweep plan_sweep(const Catalog& catalog, const std::vector<Study>& studies, const Selection& flags,
                 const Method& method, const std::vector<std::string>& default_variants) {
  std::vector<std::vector<Selection>> selections;
  selections.reserve(studies.size());
  for (const Study& study : studies) {
    selections.push_back(overridden_sweeps(catalog, study, flags, default_variants));
  }
  check_size(catalog, selections);

  Sweep sweep;
  std::string as_typed;
  std::set<std::string> chosen_axes;
  std::set<std::string> used_axes;
  for (std::size_t i = 0; i < studies.size(); ++i) {
    const Method& own = studies[i].method;
    if (!studies[i].table.empty()) sweep.tables[studies[i].name] = studies[i].table;
    std::set<std::string> seen;
    for (const Selection& selection : selections[i]) {
      as_typed += studies[i].name + text_of(selection);
      for (const auto& axis : selection.axes) chosen_axes.insert(axis.first);
      std::vector<Case> cases = expand(catalog, selection);
      if (studies[i].shares_kernels) share_kernels(cases);
      for (Case& item : cases) {
        for (const auto& param : item.params) used_axes.insert(param.first);
        if (!seen.insert(as_asked(item)).second) continue;
        sweep.cases.push_back({std::move(item), studies[i].name, sweep.cases.size(),
                               static_cast<int>(method.repetitions.value_or(
                                   own.repetitions.value_or(kDefaultRepetitions))),
                               method.budget_s.value_or(own.budget_s.value_or(kDefaultBudgetS)),
                               static_cast<std::size_t>(method.check_pixels.value_or(
                                   own.check_pixels.value_or(kDefaultCheckPixels))),
                               method.accuracy || own.accuracy, selection.has("threads")});
        sweep.cases.back().needs_gpu =
            studies[i].built_in && flags.variants.empty() && !flags.has("device");
      }
    }
  }
  for (const std::string& name : chosen_axes) {
    // A flag that narrows the variants leaves some of a study's own axes idle, as intended.
    const bool meant = flags.has(name) || flags.empty();
    if (meant && !used_axes.contains(name) && group_of(name) != AxisGroup::view) {
      sweep.unused_axes.push_back(name);
    }
  }
  sweep.total_cases = sweep.cases.size();
  sweep.id = digest(as_typed);
  return sweep;
}

}  // namespace mandelbench
