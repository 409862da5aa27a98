// The grids of the kernels that find their work as they run, and what their warps would do.
// The GPU model takes that from the true counts, by the kernels' own rules.
#pragma once

#include "kernels/device/program.hpp"

namespace mandelbench::gpu {

// A warp's queue takes this many pixels at a time.
inline constexpr std::uint32_t kRefillBatch = 64;

// The steps under high-word tests between two votes.
inline constexpr std::uint32_t kBurstSteps = 8;

// The pixels in the order of TileMap's tiles, found with no division.
struct TileQueue {
  std::uint32_t width, height, across, places;
  std::uint32_t reciprocal, shift;  // of `across`
  std::uint32_t batch = kWarpSize;  // the places that a warp takes at a time
  std::uint32_t patience = 0;       // what a refill costs, in rounds of one lane

  TileQueue(std::uint32_t width, std::uint32_t height);

  [[nodiscard]] MB_INLINE Pixel pixel(std::uint32_t place) const {
    const auto row =
        static_cast<std::uint32_t>(std::uint64_t{place / kWarpSize} * reciprocal >> shift);
    const std::uint32_t x =
        (place / kWarpSize - row * across) * TileMap::kWarpWidth + place % TileMap::kWarpWidth;
    const std::uint32_t y = row * TileMap::kWarpHeight + place % kWarpSize / TileMap::kWarpWidth;
    return {x, y, x < width && y < height};
  }
};

struct TunedLaunch {
  TileQueue queue;
  std::uint32_t blocks;

  TunedLaunch(const Kernel& kernel, const Job& job, std::uint32_t rows, const Settings& settings,
              const Capacity& capacity);
};

LaunchShape tile_shape(const Kernel& kernel, const Band& band);
std::uint32_t refill_blocks(std::uint64_t pixels, std::uint32_t block, const Capacity& capacity);
std::uint32_t fill_blocks(std::uint64_t rectangles, const Capacity& capacity);

WarpPlan plan_on_tiles(const Kernel& kernel, const Job& job, const Settings& settings);
WarpPlan refill_plan(const Kernel& kernel, const Job& job, const Settings& settings);
WarpPlan tuned_plan(const Kernel& kernel, const Job& job, const Settings& settings);
WarpPlan fill_plan(const Kernel& kernel, const Job& job, const Settings& settings);

}  // namespace mandelbench::gpu
