// Compares result files with the first of them. docs/method.md gives the rules of the verdicts.
#pragma once

#include "harness/results/result_file.hpp"

namespace mandelbench {

// The `pairs`, the cases that have none, the means and the contexts' differences. A ratio is the
// other's time over the base's. A change within `threshold`, as a share, counts as the same.
Json compare_results(const ResultFile& base, const ResultFile& other, double threshold);

// Of one ratio of the pairs. Null unless all of them have it.
Json geometric_mean(const Json& pairs, const char* ratio);
// Each case of the other file that is wrong, failed or timed out, whether or not the base has it.
std::vector<std::string> faults(const Json& comparison);
// Why the comparison fails `--fail-if-slower`: those, and each case that is slower or lost its
// time.
std::vector<std::string> regressions(const Json& comparison, double percent);

// For each picture and each device, the fastest exact case.
std::vector<Json> best_by_device(const std::vector<ResultFile>& files);

}  // namespace mandelbench
