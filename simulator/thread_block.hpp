// A block of threads while it is resident: its warps, their barriers and their shared memory.
#pragma once

#include <atomic>

#include "simulator/warp.hpp"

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

  // Null unless a shared variable holds them all.
  std::byte* shared_at(u64 address, u32 bytes) {
    const u64 variable = address / kSharedSpacing,
              offset = address % kSharedSpacing - kSharedSpacing / 2;
    if (variable >= extents_.size() || offset >= extents_[variable].bytes ||
        offset + bytes > extents_[variable].bytes)
      return nullptr;
    return &shared_[extents_[variable].offset + offset];
  }
  [[nodiscard]] std::string describe_shared(u64 address) const;
  // Reports a race with an earlier access. `stored` is null for a load.
  void watch_access(Warp& warp, u32 lane, u32 statement, const std::byte* at, u32 bytes,
                    const void* stored);
  // All accesses so far come before all later ones.
  void order_accesses() { ++epoch_; }

  const Grid& grid;
  u64 index = 0;
  std::vector<Warp> warps;
  std::vector<Fault> faults;
  std::string printed;
  std::vector<Count> block_counts;
  std::vector<u64> sectors;  // of each instruction

 private:
  struct Access {
    u32 epoch = 0;
    u32 meetings = 0;
    u32 statement = 0;
    std::uint16_t thread = 0;
    std::uint8_t bytes = 0;  // a bit for each in the word
  };
  struct History {
    Access store;
    std::array<Access, 2> loads;  // by different threads
  };

  bool release_barriers();
  void check_barrier(const std::vector<Warp*>& arrived);

  std::vector<Extent> extents_;
  std::vector<std::byte> shared_;
  std::vector<History> histories_;  // of each word
  std::vector<bool> raced_;         // of each instruction
  u32 epoch_ = 0;
};

}  // namespace mandelbench::sim
