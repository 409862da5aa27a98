// The released helpers for the grids of kernels that find their work as they run.
#pragma once

#include <algorithm>
#include <bit>

#include "kernels/plans/plans.hpp"

namespace mandelbench::gpu {

inline constexpr std::uint32_t kRefillBatch = 64;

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

inline TileQueue::TileQueue(std::uint32_t width, std::uint32_t height)
    : width(width),
      height(height),
      across(TileMap{width, height, 1}.across()),
      places(kWarpSize * TileMap{width, height, 1}.tiles()),
      shift(31 + std::bit_width(across - 1)) {
  reciprocal = parts_of(std::uint64_t{1} << shift, across);
}

inline TunedLaunch::TunedLaunch(const Kernel& kernel, const Job& job, std::uint32_t rows,
                                const Settings& settings, const Capacity& capacity)
    : queue(job.view.width, rows) {
  const bool cycles = job.shortcuts.cycles;
  if (!kernel.syncs_warps) {
    blocks = parts_of(queue.places, settings.block);
    return;
  }
  const std::uint32_t warps_per_sm = settings.check_every > 1 ? 24 : cycles ? 8 : 16;
  // After a stretch, most of the cost is the replay.
  queue.patience = settings.check_every > 1 ? 96 : 16;
  const std::uint32_t warps_per_block = settings.block / kWarpSize;
  const std::uint32_t tiles = queue.places / kWarpSize;
  blocks = std::min(
      capacity.sms * std::min(capacity.blocks_per_sm, parts_of(warps_per_sm, warps_per_block)),
      parts_of(tiles, warps_per_block));
  // All warps share one counter, so a large picture is dealt out in larger batches.
  queue.batch *= std::clamp(tiles / (64 * blocks * warps_per_block), 1U, 16U);
}

inline LaunchShape tile_shape(const Kernel& kernel, const Band& band) {
  const TileMap map{band.job.view.width, band.rows.count, band.settings.interleave};
  const Capacity capacity = band.capacity(kernel);
  const std::uint32_t needed = parts_of(map.tiles(), band.settings.block / kWarpSize);
  return {{std::min(capacity.blocks_per_sm * capacity.sms, needed)}, {band.settings.block}};
}

inline std::uint32_t refill_blocks(std::uint64_t pixels, std::uint32_t block,
                                   const Capacity& capacity) {
  constexpr std::uint64_t kPixelsPerLane = 48;
  const std::uint64_t per_sm = pixels / (kPixelsPerLane * block * capacity.sms);
  return std::min<std::uint64_t>(
      capacity.sms * std::clamp<std::uint64_t>(per_sm, 1, capacity.blocks_per_sm),
      parts_of(pixels, block));
}

inline std::uint32_t fill_blocks(std::uint64_t rectangles, const Capacity& capacity) {
  return std::min<std::uint64_t>(rectangles,
                                 std::uint64_t{32} * capacity.sms * capacity.blocks_per_sm);
}

}  // namespace mandelbench::gpu
