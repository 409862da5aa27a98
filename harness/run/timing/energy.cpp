#include "harness/run/timing/energy.hpp"

#include <cmath>
#include <utility>

namespace mandelbench {

std::optional<double> energy_per_picture_j(CheckedRunner& checked, double run_s, double budget_s) {
  constexpr double kWindowS = 2;  // one step of the counter is 5 % of it
  if (std::max(kWindowS, run_s) > budget_s) return std::nullopt;
  const std::optional<double> first_j = checked.runner().energy_j();
  if (!first_j) return std::nullopt;
  const auto runs_at_once = static_cast<std::int64_t>(std::ceil(kWindowS / 20 / run_s));
  double runs = 0;
  for (double elapsed_s = 0; elapsed_s < kWindowS; runs += static_cast<double>(runs_at_once))
    elapsed_s += busy_s(checked.draw_unchecked(runs_at_once)) * static_cast<double>(runs_at_once);
  const double used_j = checked.runner().energy_j().value_or(0) - *first_j;
  return used_j > 0 ? std::optional(used_j / runs) : std::nullopt;
}

}  // namespace mandelbench
