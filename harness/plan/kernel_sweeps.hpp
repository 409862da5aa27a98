// What a study's sweeps take from the kernels' own descriptions.
#pragma once

#include "support/json.hpp"
#include "variants/case.hpp"

namespace mandelbench {

// "rungs" becomes a sweep for each rung of the GPU ladder, and "kernels" one for each
// instantiation.
Json with_kernel_sweeps(const Json& sweeps);

// Gives the cases of one sweep as few kernels as can be, so that they differ only on its axes.
void share_kernels(std::vector<Case>& cases);

}  // namespace mandelbench
