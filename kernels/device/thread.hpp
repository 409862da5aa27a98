// A thread's place in the grid, on a GPU or on the host executor.
#pragma once

#include <array>

#include "fractal/number.hpp"

namespace mandelbench::gpu {

inline constexpr std::uint32_t kWarpSize = 32;

struct Dim {
  std::uint32_t x = 1;
  std::uint32_t y = 1;

  [[nodiscard]] MB_INLINE std::uint64_t size() const { return std::uint64_t{x} * y; }
};

struct LaunchShape {
  Dim grid;
  Dim block;
};

class HostBlock;
using LaneValues = std::array<std::uint32_t, kWarpSize>;

// On the host executor. The first waits for the whole warp, and returns what all its lanes passed.
// The second waits for the block.
const LaneValues& exchange_in_warp(HostBlock* block, std::uint32_t value);
void sync_block(HostBlock* block);

struct Thread {
  Dim index;  // within the block
  Dim block;  // within the grid
  LaunchShape shape;
  HostBlock* host_warp = nullptr;

  [[nodiscard]] MB_INLINE std::uint32_t lane() const {
    return (index.y * shape.block.x + index.x) % kWarpSize;
  }
  [[nodiscard]] MB_INLINE std::uint64_t global_x() const {
    return std::uint64_t{block.x} * shape.block.x + index.x;
  }
  [[nodiscard]] MB_INLINE std::uint32_t global_y() const {
    return block.y * shape.block.y + index.y;
  }
};

}  // namespace mandelbench::gpu
