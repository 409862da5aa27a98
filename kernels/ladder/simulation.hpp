// The grids of the kernels that find their work as they run, and what their warps would do.
// The GPU model takes that from the true counts, by the kernels' own rules.
#pragma once

#include "kernels/device/program.hpp"

namespace mandelbench::gpu {

// A warp's queue takes this many pixels at a time.
inline constexpr std::uint32_t kRefillBatch = 64;

LaunchShape tile_shape(const Kernel& kernel, const Band& band);
std::uint32_t refill_blocks(std::uint64_t pixels, std::uint32_t block, const Capacity& capacity);
std::uint32_t fill_blocks(std::uint64_t rectangles, const Capacity& capacity);

WarpPlan plan_on_tiles(const Kernel& kernel, const Job& job, const Settings& settings);
WarpPlan refill_plan(const Kernel& kernel, const Job& job, const Settings& settings);
WarpPlan fill_plan(const Kernel& kernel, const Job& job, const Settings& settings);

}  // namespace mandelbench::gpu
