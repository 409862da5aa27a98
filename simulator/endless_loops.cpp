// How a warp finds that it will never end, or that it waits for another.
#include <fmt/format.h>

#include <cstring>

#include "simulator/thread_block.hpp"

namespace mandelbench::sim {

std::vector<Warp::Group> Warp::all_groups() const {
  std::vector<Group> groups{{at_, active_}};
  for (const auto* others : {&waiting_, &spinning_, &at_exchange_, &at_barrier_})
    groups.insert(groups.end(), others->begin(), others->end());
  return groups;
}

bool Warp::repeats_snapshot() const {
  if (snapshot_.groups[0] != Group{at_, active_}) return false;
  for (const auto& [offset, wide] : kernel_.steering) {
    const u32 bytes = wide ? kWidestSlot : kWidestSlot / 2;
    if (std::memcmp(&snapshot_.registers[offset], registers_.get() + offset, bytes) != 0)
      return false;
  }
  return snapshot_.groups == all_groups();
}

std::string Warp::remark_on_partial_warp() const {
  const u64 lanes = owner.grid.launch.block.size() - thread_of(0);
  if (lanes >= kLanes || fixed(kMask)[std::countr_zero(active_)] >> lanes == 0) return "";
  return fmt::format(", whose mask names lanes that never arrive, since it has only {}", lanes);
}

// Now and then, looks for a while whether all that decides the warp's way repeats.
// Returns whether other warps should run first.
bool Warp::watch() {
  const u64 age = clock - started_at_;
  if (snapshot_.until == 0) {
    if (owner.index > owner.grid.first_failed) throw Cancelled();
    if (age > owner.grid.launch.max_instructions)
      report_here(Fault::endless,
                  fmt::format("the kernel has not ended after {} instructions of one warp{}",
                              owner.grid.launch.max_instructions, remark_on_partial_warp()));
    snapshot_.groups = all_groups();
    snapshot_.registers.assign(registers_.get(), registers_.get() + kernel_.variable_bytes);
    snapshot_.effects = effects;
    snapshot_.until = clock + 256 + age / 64;
    snapshot_.steered_by_memory = false;
  } else if (clock > snapshot_.until) {
    snapshot_.until = 0;
    next_watch_ = clock + kFirstWatch + age / 4;
  } else if (repeats_snapshot()) {
    if (!snapshot_.steered_by_memory)
      report_here(Fault::endless,
                  "the kernel does not end: this loop comes back to the same state");
    if (snapshot_.effects == effects) {
      if (waiting_.empty()) stuck_at = clock;
      give_way();
      snapshot_.until = 0;
      return true;
    }
  }
  const Block& block = kernel_.blocks[at_];
  snapshot_.steered_by_memory |= block.steered_by_memory || block.votes;
  return false;
}

}  // namespace mandelbench::sim
