// The one screen that `check` prints.
#pragma once

#include "harness/plan/sweep.hpp"
#include "harness/results/result_file.hpp"

namespace mandelbench::cli {

// `own` has the user's cases, whose records come first.
std::string check_text(const Sweep& own, const ResultFile& results,
                       const std::string& modelled_gpu);

}  // namespace mandelbench::cli
