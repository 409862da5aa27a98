// Draws each case once for a profiler to watch: no warm-up, hold, ceiling or second picture. It all
// happens in this process, since NVIDIA's tools do not follow a fork by default.
#pragma once

#include "harness/plan/sweep.hpp"
#include "support/json.hpp"

namespace mandelbench {

// Verified records with no times.
std::vector<Json> profile(const Sweep& sweep, Devices& devices);

}  // namespace mandelbench
