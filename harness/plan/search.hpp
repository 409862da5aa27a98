// Looks for the fastest of many cases by trying few of them: a few spread over the space, and then
// coordinate descent from the best so far. Given the same scores, it asks for the same cases.
#pragma once

#include <functional>
#include <span>

#include "harness/plan/sweep.hpp"

namespace mandelbench {

// Lower is better, and infinity stands for no time.
using Scores = std::vector<double>;
// Scores the cases at these positions. It may return fewer scores, which ends the search.
using Scorer = std::function<Scores(std::span<const std::size_t>)>;

// Tries at most `allowance` cases. Returns the positions of those that have a time, best first.
std::vector<std::size_t> search(const std::vector<const PlannedCase*>& cases, std::size_t allowance,
                                const Scorer& score);

}  // namespace mandelbench
