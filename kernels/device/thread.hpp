// A thread's place in the grid.
#pragma once

#include "fractal/number.hpp"

namespace mandelbench::gpu {

inline constexpr std::uint32_t kWarpSize = 32;
inline constexpr std::uint32_t kAllLanes = 0xFFFFFFFF;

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

struct Thread {
  Dim index;  // within the block
  Dim block;  // within the grid
  LaunchShape shape;
  HostBlock* host_warp = nullptr;  // for the kernels of released programs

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
