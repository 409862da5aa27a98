// How a check looks on while a launch runs. Both are called from several threads.
#pragma once

#include <memory>

#include "simulator/code.hpp"
#include "simulator/memory.hpp"

namespace mandelbench::sim {

// Of one warp, to one allocation.
struct GlobalStore {
  u32 statement;
  u64 allocation;  // its address
  const std::byte* contents;
  u32 bytes;  // per lane
  Lanes lanes;
  const std::array<u64, kLanes>& offsets;
  const std::byte* values;  // each lane's in 8 bytes if it stores so many, and else in 4
};

// It stays with one warp until that has ended, and runs the warp's operations itself.
class Follower {
 public:
  virtual ~Follower() = default;
  virtual void run(const std::vector<Op>& ops, std::byte* registers, Warp& warp) = 0;
  virtual void storing(const GlobalStore& store) = 0;
};

class Watcher {
 public:
  virtual ~Watcher() = default;
  // Null for a warp that may run at full speed.
  virtual std::unique_ptr<Follower> follower_for(u64 block, u32 warp) = 0;
  // Before the store takes place.
  virtual void storing(const Warp& warp, const GlobalStore& store) = 0;
};

}  // namespace mandelbench::sim
