// A block of threads while it is resident: its warps, their barriers and their shared memory.
#pragma once

#include <atomic>

#include "simulator/races.hpp"

namespace mandelbench::sim {

// What all the blocks of a launch have in common.
struct Grid {
  const Kernel& kernel;
  Memory& memory;
  const Launch& launch;
  const Allocation& parameters;
  std::vector<Cost> block_costs = {};
  std::atomic<u64> first_failed = ~u64{0};  // later blocks need not go on
};

struct Cancelled {};

// One object serves many blocks in turn, and sums their counts.
class ThreadBlock {
 public:
  explicit ThreadBlock(const Grid& grid);
  ThreadBlock(const ThreadBlock&) = delete;
  ThreadBlock& operator=(const ThreadBlock&) = delete;

  void start(u64 index, u64 clock);
  // Runs until it has ended, or its earliest warp waits for its turn in the grid. Throws a fatal
  // Fault.
  void advance();
  // Lets the warps that wait for the grid, and came by `horizon`, take their turn.
  void take_turns(u64 horizon);

  [[nodiscard]] bool finished() const;
  // Of its earliest warp that can run, or else of its latest.
  [[nodiscard]] u64 clock() const;
  // A warp that goes round and round, if no other has done anything else since `clock`.
  [[nodiscard]] Warp* stuck_since(u64 clock);

  // The one that lies nearest to an address in the shared space, or null.
  [[nodiscard]] const Extent* shared_variable(u64 address) const {
    return address / kSharedSpacing < extents_.size() ? &extents_[address / kSharedSpacing]
                                                      : nullptr;
  }
  std::byte* shared_start() { return shared_.data(); }

  const Grid& grid;
  u64 index = 0;
  std::vector<Warp> warps;
  std::vector<Fault> faults;
  std::string printed;
  std::vector<Count> block_counts;
  std::vector<u64> sectors;  // of each instruction
  RaceDetector races;

 private:
  bool release_barriers();
  void check_barrier(const std::vector<Warp*>& arrived);

  std::vector<Extent> extents_;
  std::vector<std::byte> shared_;
};

}  // namespace mandelbench::sim
