// What a launch's instructions cost on one GPU's schedulers.
#pragma once

#include "harness/model/kernel_stats.hpp"
#include "harness/model/warp_work.hpp"

namespace mandelbench {

// The instructions for each thing that a `Warp` counts.
struct WarpInstructions {
  Instructions step;
  Instructions replayed;
  Instructions traced;
  Instructions pixel;

  [[nodiscard]] Instructions of(const Warp& warp) const {
    return step * warp.looped + replayed * warp.replayed + traced * warp.traced +
           pixel * warp.pixels;
  }
};

// With `step_ops`, they are those of a kernel whose step and test have that many operations.
WarpInstructions warp_instructions(const Case& item, const WarpWork& launch,
                                   const KernelStats& stats, const GpuSpec& gpu, int step_ops);

// The cycles for which one warp occupies a scheduler: it issues one instruction per cycle, and has
// its share of the SM's lanes.
double busy_cycles(const Instructions& count, const GpuSpec& gpu, int schedulers);
// The cycles that they take a warp which has its scheduler to itself.
double lone_cycles(const Instructions& count, const GpuSpec& gpu);

// Bare steps per second at the nominal rate.
double nominal_ceiling_per_s(const Job& job, const GpuSpec& gpu, int schedulers);

}  // namespace mandelbench
