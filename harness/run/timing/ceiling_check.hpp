// A right picture in less time than its arithmetic needs was kept from an earlier call, or took a
// shortcut that the case does not name.
#pragma once

#include "variants/variant.hpp"

namespace mandelbench {

// Whether the job takes every step of the plain quadratic loop, which the ceiling is the roof of.
inline bool has_ceiling_share(const Job& job) {
  return job.shortcuts == Shortcuts{} && job.view.power == 2;
}

// Throws WrongOutput if the rate is far above the ceiling, even after measuring that again.
void check_against_ceiling(const Case& item, Runner& runner, double steps_per_s,
                           double ceiling_per_s);

}  // namespace mandelbench
