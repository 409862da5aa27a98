// A warp: its registers, where each of its lanes is, and the loop that runs them.
#pragma once

#include <bit>
#include <cstdlib>

#include "simulator/launch.hpp"

namespace mandelbench::sim {

class ThreadBlock;

template <class T>
[[gnu::always_inline]] inline T* lanes_of(std::byte* registers, Slot offset) {
  return reinterpret_cast<T*>(registers + offset);
}

// From a table, since a compiler does not vectorize the shifts.
template <class T>
inline constexpr std::array<T, kLanes> kLaneBits = [] {
  std::array<T, kLanes> bits{};
  for (u32 lane = 0; lane < kLanes; ++lane) bits[lane] = T{1} << lane;
  return bits;
}();

void for_each_lane(Lanes lanes, const auto& visit) {
  for (; lanes != 0; lanes &= lanes - 1) visit(static_cast<u32>(std::countr_zero(lanes)));
}

// What local and shared memory hold before a thread writes them. A card leaves whatever it had.
inline constexpr std::byte kUnwritten{0xCD};

// The place in `Preset::value` of a register such as %tid.x.
std::optional<u64> special_register(std::string_view name);

class Warp {
 public:
  struct Group {
    u32 block;
    Lanes lanes;

    bool operator==(const Group&) const = default;
  };

  Warp(ThreadBlock& owner, u32 index);

  void start(u64 clock);
  // Runs the next block, and on until it ends, waits at a barrier, or has to wait for its turn.
  // With `one_block`, only that far.
  void run(bool one_block);

  [[nodiscard]] bool finished() const { return alive_ == 0; }
  [[nodiscard]] bool can_run() const { return active_ != 0; }
  [[nodiscard]] Order order() const;
  [[nodiscard]] const std::vector<Group>& at_barrier() const { return at_barrier_; }
  void leave_barrier(u64 clock);
  // A lane that ended beyond the barrier or exchange that `block` ends with, among `lanes`.
  [[nodiscard]] std::optional<u32> lane_past(const Block& block, Lanes lanes) const;

  // For the handlers.
  [[nodiscard]] Lanes active() const { return active_; }
  [[nodiscard]] u32* fixed(Fixed slot) const {
    return lanes_of<u32>(registers_.get(), slot * kWidestSlot);
  }
  [[nodiscard]] u32 thread_of(u32 lane) const { return index_ * kLanes + lane; }
  [[nodiscard]] Lanes lanes_where(Slot offset, u32 value) const;
  // Throws if the fault is fatal.
  void report(Fault::Kind kind, u32 statement, u32 lane, std::string what) const;
  void report_here(Fault::Kind kind, std::string what) const;

  ThreadBlock& owner;
  std::unique_ptr<Follower> follower;
  std::vector<std::byte> stacks;
  std::array<std::vector<u64>, kLanes> saved;  // the registers of recursive calls
  u64 clock = 0;                               // in instructions, from the start of the launch
  u64 effects = 0;                             // the times that it has changed memory
  u64 stuck_at = 0;  // when it was last seen to go round a loop and wait for memory to change
  u32 meetings = 0;  // the exchanges so far, which order its lanes' accesses
  Cost cost;

 private:
  static constexpr u64 kFirstWatch = 1 << 13;  // in instructions

  // To see whether it comes back to the same state.
  struct Snapshot {
    std::vector<Group> groups;
    std::vector<std::byte> registers;
    u64 effects = 0;
    u64 until = 0;
    bool steered_by_memory = false;
  };

  void fill(const Preset& preset);
  void queue(u32 block, Lanes lanes);
  void take_earliest();
  void give_way();
  void follow(const Block& block);
  void complete_exchanges();
  [[nodiscard]] std::vector<Group> all_groups() const;
  [[nodiscard]] bool repeats_snapshot() const;
  [[nodiscard]] std::string remark_on_partial_warp() const;
  bool watch();

  const Kernel& kernel_;
  u32 index_;
  std::unique_ptr<std::byte, decltype(&std::free)> registers_;
  Lanes alive_ = 0;
  Lanes active_ = 0;
  u32 at_ = 0;
  std::vector<Group> waiting_;   // the earliest last
  std::vector<Group> spinning_;  // they run again when no other lanes can
  std::vector<Group> at_exchange_, at_barrier_;
  std::vector<Group> ended_;  // with the last block that they ran
  u32 polls_ = 0;             // the turns that it has taken since it last changed memory
  u64 effects_at_poll_ = 0;
  u64 started_at_ = 0;
  u64 next_watch_ = 0;
  Snapshot snapshot_;
};

}  // namespace mandelbench::sim
