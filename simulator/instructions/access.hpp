// The one way from a thread's address to bytes, which checks it.
#pragma once

#include "simulator/thread_block.hpp"

namespace mandelbench::sim {

// An allocation, a shared variable, or the lanes' stacks.
struct Region {
  enum Kind : std::uint8_t { global, shared, other };

  u64 address = 0;
  u64 size = 0;
  std::byte* bytes = nullptr;
  u64 lane_stride = 0;
  Kind kind = other;
};

// Throws a Fault if there is none that this access may use. A generic address is the same as a
// global one, unless it lies in a window.
Region region_for(Warp& warp, const Op& op, u32 lane, u64 address, u32 bytes, bool stores);

}  // namespace mandelbench::sim
