// How a warp of `cuda-perturb` divides its steps between its two loops.
#pragma once

#include "fractal/deep/perturbation.hpp"
#include "kernels/device/program.hpp"

namespace mandelbench {

// For each step of a warp's slowest lane. Lanes that rebase wait for each other, so the sum may
// pass 1.
struct SegmentShares {
  double tested = 1;
  double untested = 0;
};

// Plays a sample of the plan's warps through by the kernel's own rules.
SegmentShares segment_shares(const DeepScene& scene, const gpu::WarpPlan& plan);

}  // namespace mandelbench
