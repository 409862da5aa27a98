// What the GPU model takes as given for each generation. docs/model.md says which values are
// fitted.
#pragma once

#include "harness/model/gpu_table.hpp"

namespace mandelbench {

struct GenerationConstants {
  double latency_cycles;  // of an f32 or integer instruction
  double f64_latency_cycles;
  double branch_cycles;   // that a loop's branch adds to each step of a lone warp
  double f64_efficiency;  // the share of the nominal f64 rate that can be had
  double link_gb_per_s;   // of a copy to pinned host memory
  bool shared_f64_unit;   // one small unit serves all of an SM's schedulers
};

inline GenerationConstants constants_of(const GpuSpec& gpu) {
  const double capability = std::stod(gpu.compute_capability);
  const bool before_volta = capability < 7;
  const bool consumer = gpu.fp64_lanes_per_sm <= 4;
  const bool pcie_5 = capability >= 9;
  return {.latency_cycles = before_volta ? 6.0 : 4.0,
          .f64_latency_cycles = consumer ? 48.0 : 8.0,
          .branch_cycles = before_volta ? 50.0 : 0.0,
          .f64_efficiency = consumer ? 0.89 : 1.0,
          .link_gb_per_s = capability < 8 ? 12.0
                           : pcie_5       ? 50.0
                                          : 25.0,
          .shared_f64_unit = consumer};
}

// The share of a step's instructions that wait for the one before.
inline constexpr double kDependentShare = 0.72;
// How sharply a scheduler saturates as warps are added. See SmLayout.
inline constexpr double kSaturationSharpness = 2.5;
inline constexpr double kLaunchS = 3e-6;
// Of a load or an atomic that the L2 cache serves.
inline constexpr double kMemoryCycles = 250;
// The range covers all the published times that the model has been set beside. See docs/model.md.
inline constexpr double kLowestMultiple = 0.75;
inline constexpr double kHighestMultiple = 1.25;

}  // namespace mandelbench
