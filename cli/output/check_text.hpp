// The one screen that `check` prints.
#pragma once

#include "harness/plan/sweep.hpp"
#include "harness/results/result_file.hpp"

namespace mandelbench::cli {

// `own` has the user's cases, whose records come first.
std::string check_text(const Sweep& own, const ResultFile& results,
                       const std::string& modelled_gpu);

// 1 if a case of the user's is wrong, or else 2 if one is not proved, or else 0.
int check_status(const Sweep& own, const std::vector<Json>& records);
// With the first line of the reason.
std::string not_proved_text(const std::string& name, const std::string& reason);

}  // namespace mandelbench::cli
