// From the cycles that each warp keeps a scheduler busy to the time of their launch.
#pragma once

#include <span>

#include "harness/model/kernel_stats.hpp"

namespace mandelbench {

// How a kernel's warps share an SM.
struct Pace {
  Residency residency;
  int block_warps;
  bool uses_f64;
  double warps_to_saturate;  // a scheduler, since one alone waits for its own results

  [[nodiscard]] int resident_warps() const { return residency.blocks * block_warps; }
  // What `waits` cycles of waiting for memory add to `busy` ones. Other warps hide much of it.
  [[nodiscard]] double unhidden(double busy, double waits, std::size_t warps,
                                const GpuSpec& gpu) const;
  // The warps are in launch order, and `together` of them keep a block's place until all are done.
  [[nodiscard]] double launch_cycles(std::span<const float> cycles, int together,
                                     const GpuSpec& gpu) const;
};

}  // namespace mandelbench
