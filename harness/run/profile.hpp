// Draws each case once for a profiler to watch: no warm-up, hold, ceiling or second picture. It all
// happens in this process, since NVIDIA's tools do not follow a fork by default.
#pragma once

#include "harness/plan/sweep.hpp"
#include "support/json.hpp"

namespace mandelbench {

// Gets verified records with no times, and gives the exit status.
using ProfileEnd = std::function<int(const std::vector<Json>&)>;
// A case that exits or takes too long ends the process, by way of `end`.
int profile(const Sweep& sweep, Devices& devices, double timeout_s, const ProfileEnd& end);

}  // namespace mandelbench
