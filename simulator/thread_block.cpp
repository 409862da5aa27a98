#include "simulator/thread_block.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace mandelbench::sim {
namespace {

// A barrier's number, or its count of threads, which is 0 for all.
u32 barrier_operand(const Warp& warp, Fixed slot) {
  return warp.fixed(slot)[std::countr_zero(warp.at_barrier()[0].lanes)];
}

}  // namespace

ThreadBlock::ThreadBlock(const Grid& grid)
    : grid(grid),
      block_counts(grid.kernel.blocks.size()),
      sectors(grid.kernel.instructions.size()),
      extents_(grid.kernel.shared),
      shared_(aligned(grid.kernel.shared_bytes, 16) + grid.launch.dynamic_shared_bytes) {
  extents_[0].bytes = grid.launch.dynamic_shared_bytes;
  extents_[0].offset = shared_.size() - extents_[0].bytes;
  for (u32 i = 0; i * kLanes < grid.launch.block.size(); ++i) warps.emplace_back(*this, i);
}

void ThreadBlock::start(u64 index, u64 clock) {
  this->index = index;
  std::ranges::fill(shared_, kUnwritten);
  races.start(shared_.size());
  for (Warp& warp : warps) warp.start(clock);
}

bool ThreadBlock::finished() const { return std::ranges::all_of(warps, &Warp::finished); }

u64 ThreadBlock::clock() const {
  u64 earliest = ~u64{0}, latest = 0;
  for (const Warp& warp : warps) {
    if (warp.can_run()) earliest = std::min(earliest, warp.clock);
    latest = std::max(latest, warp.clock);
  }
  return std::min(earliest, latest);
}

void ThreadBlock::advance() {
  // So that the grid sees a block whose warps wait for each other for ever.
  const u64 until = clock() + (1 << 16);
  while (true) {
    Warp* earliest = nullptr;
    for (Warp& warp : warps) {
      if (warp.can_run() && warp.order() == Order::none) warp.run(false);
      if (warp.can_run() && (earliest == nullptr || warp.clock < earliest->clock)) earliest = &warp;
    }
    if (release_barriers()) continue;
    if (earliest == nullptr) break;
    if (earliest->order() == Order::grid ||
        (earliest->clock > until && earliest->order() != Order::none))
      return;
    earliest->run(false);
  }
  for (const Warp& warp : warps) {
    if (warp.finished()) continue;
    const auto [block, lanes] = warp.at_barrier()[0];
    warp.report(Fault::endless, grid.kernel.blocks[block].last_statement(), std::countr_zero(lanes),
                "the kernel does not end: this barrier waits for threads that never arrive");
  }
}

void ThreadBlock::take_turns(u64 horizon) {
  for (Warp& warp : warps) {
    if (warp.can_run() && warp.order() == Order::grid && warp.clock <= horizon) warp.run(true);
  }
}

Warp* ThreadBlock::stuck_since(u64 clock) {
  Warp* stuck = nullptr;
  for (Warp& warp : warps) {
    if (warp.can_run() && warp.stuck_at <= clock) return nullptr;
    if (warp.can_run() && stuck == nullptr) stuck = &warp;
  }
  return stuck;
}

// As since Volta, threads that have ended count as arrived.
bool ThreadBlock::release_barriers() {
  const auto waits = [](const Warp& warp) { return !warp.can_run() && !warp.finished(); };
  const std::size_t alive = warps.size() - std::ranges::count_if(warps, &Warp::finished);
  u64 tried = 0;  // a bit for each barrier
  for (const Warp& first : warps) {
    if (!waits(first)) continue;
    const u32 number = barrier_operand(first, kSecond), threads = barrier_operand(first, kThird);
    if ((std::exchange(tried, tried | u64{1} << number % 64) >> number % 64 & 1) != 0) continue;
    std::vector<Warp*> arrived;
    u64 latest = 0;
    u32 voters = 0, votes = 0;
    for (Warp& warp : warps) {
      if (!waits(warp) || barrier_operand(warp, kSecond) != number) continue;
      arrived.push_back(&warp);
      latest = std::max(latest, warp.clock);
    }
    if (arrived.size() < (threads == 0 ? alive : threads / kLanes)) continue;
    if (threads == 0) check_barrier(arrived);
    if (grid.kernel.blocks[first.at_barrier()[0].block].votes) {
      for (const Warp* warp : arrived) {
        for (const Warp::Group& group : warp->at_barrier())
          for_each_lane(group.lanes,
                        [&](u32 lane) { ++voters, votes += warp->fixed(kValue)[lane] & 1; });
      }
    }
    for (Warp* warp : arrived) {
      std::fill_n(warp->fixed(kResult), kLanes, votes);
      std::fill_n(warp->fixed(kFlag), kLanes, voters);
      warp->leave_barrier(latest);
    }
    races.order();
    return true;
  }
  return false;
}

void ThreadBlock::check_barrier(const std::vector<Warp*>& arrived) {
  const auto [first, lanes] = arrived[0]->at_barrier()[0];
  const Block& block = grid.kernel.blocks[first];
  const auto report = [&](const std::string& what) {
    arrived[0]->report(Fault::absent_lanes, block.last_statement(), std::countr_zero(lanes), what);
  };
  // Only `barrier`, which cooperative groups use, may be reached through different statements.
  const bool one_statement =
      grid.kernel.instructions[block.last_statement()].statement.opcode.starts_with("bar.");
  for (const Warp& warp : warps) {
    if (const std::optional<u32> lane = warp.lane_past(block, ~0U))
      return report(
          fmt::format("thread {} goes past this barrier and never arrives", warp.thread_of(*lane)));
    for (const Warp::Group& group : warp.at_barrier()) {
      if (!one_statement || group.block == first) continue;
      const Statement& other =
          grid.kernel.instructions[grid.kernel.blocks[group.block].last_statement()].statement;
      return report(fmt::format("thread {} never arrives at this barrier, but at that on line {}",
                                warp.thread_of(std::countr_zero(group.lanes)), other.place.line));
    }
  }
}

}  // namespace mandelbench::sim
