// The energy of one picture. NVML's counter moves only about every 100 ms, and under WSL2 it loses
// energy each time that it is read. So it is read twice, at the two ends of a long window.
#pragma once

#include "harness/run/checked_runner.hpp"

namespace mandelbench {

// Draws back to back. `run_s` is about how long a picture takes. Nothing if there is no counter, or
// if the window would not fit `budget_s`.
std::optional<double> energy_per_picture_j(CheckedRunner& checked, double run_s, double budget_s);

}  // namespace mandelbench
