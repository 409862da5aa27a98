#include "harness/run/timing/ceiling_check.hpp"

#include <fmt/format.h>

#include "harness/run/checked_runner.hpp"
#include "harness/run/context.hpp"
#include "harness/run/warnings.hpp"

namespace mandelbench {

void check_against_ceiling(const Case& item, Runner& runner, double steps_per_s,
                           double ceiling_per_s) {
  // In a debug or sanitizer build, the ceiling's vectors can be several times slower than scalars.
  static const double impossible_share = is_fit_for_timing(build_info()["build_type"]) ? 2 : 200;
  constexpr int kRetakes = 30;
  // A user's kernel may have shortcuts that no axis tells of.
  if (!has_ceiling_share(item.job) || item.findings) return;
  // A CPU variant with no `threads` axis may start threads of its own.
  const bool any_threads = !item.variant->uses_gpu() && !item.params.contains("threads");
  const double rate = steps_per_s / (any_threads ? cpu::allowed_cpus() : 1);
  // Other work can only lower a ceiling, and some of many short measurements escape it.
  for (int i = 0; i < kRetakes && rate > impossible_share * ceiling_per_s; ++i)
    ceiling_per_s = std::max(ceiling_per_s, runner.ceiling_per_s(ceiling_per_s * 2e-3));
  if (rate <= impossible_share * ceiling_per_s) return;
  throw WrongOutput(
      fmt::format("it ran at {:.0f} % of the arithmetic ceiling with no shortcut, so it skips work",
                  100 * rate / ceiling_per_s));
}

}  // namespace mandelbench
