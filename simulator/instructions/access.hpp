// The one way from a thread's address to bytes, which checks it.
#pragma once

#include <fmt/format.h>

#include "simulator/thread_block.hpp"
#include "support/text.hpp"

namespace mandelbench::sim {

// A generic address is the same as a global one, unless it lies in a window.
class Accessor {
 public:
  Accessor(Warp& warp, const Op& op, bool stores)
      : warp_(warp), op_(op), stores_(stores), stack_bytes_(warp.owner.grid.kernel.stack_bytes) {}

  std::byte* at(u32 lane, u64 address, u32 bytes) {
    if (op_.alignment != 0 && (address & (op_.alignment - 1)) != 0) [[unlikely]]
      fail(Fault::alignment, lane, op_.alignment, "at an address that is no multiple of that");
    std::byte* found = nullptr;
    if (is_local(address)) {
      const u64 offset = address - kLocalWindow;
      if (offset < stack_bytes_ && offset + bytes <= stack_bytes_)
        found = &warp_.stacks[lane * stack_bytes_ + offset];
    } else if (is_shared(address)) {
      found = warp_.owner.shared_at(address - kSharedWindow, bytes);
    } else {
      if (latest_ == nullptr || !latest_->holds(address, bytes))
        latest_ = warp_.owner.grid.memory.near(address);
      if (latest_ != nullptr && latest_->holds(address, bytes) &&
          !(stores_ && latest_->kind == Allocation::constant))
        found = latest_->bytes + (address - latest_->address);
      if (op_.alignment != 0) count_sector(address / 32);
    }
    if (found == nullptr) [[unlikely]]
      fail(Fault::address, lane, bytes, describe(address, bytes));
    return found;
  }

  static bool is_shared(u64 address) {
    return (address + kSharedWindow / 2) >> 60 == kSharedWindow >> 60;
  }
  static bool is_local(u64 address) {
    return (address + kSharedWindow / 2) >> 60 == kLocalWindow >> 60;
  }

 private:
  void count_sector(u64 sector) {
    // Lanes mostly go upwards, and then there is no need to search.
    if (count_ != 0 && (sector == sectors_[count_ - 1] ||
                        (sector <= highest_ &&
                         std::count(sectors_.begin(), sectors_.begin() + count_, sector) != 0)))
      return;
    sectors_[count_++] = sector, highest_ = std::max(highest_, sector);
    ++warp_.owner.sectors[op_.statement];
  }

  [[nodiscard, gnu::cold]] std::string describe(u64 address, u32 bytes) const {
    if (is_shared(address)) return warp_.owner.describe_shared(address - kSharedWindow);
    if (is_local(address))
      return outside_of(static_cast<s64>(address - kLocalWindow), stack_bytes_) +
             " of the thread's local memory";
    const Memory& memory = warp_.owner.grid.memory;
    return memory.bytes_at(address, bytes) != nullptr ? "in constant memory"
                                                      : memory.describe(address);
  }

  [[gnu::cold]] void fail(Fault::Kind kind, u32 lane, u32 bytes, const std::string& where) const {
    warp_.report(
        kind, op_.statement, lane,
        fmt::format("a {} of {} {}", stores_ ? "store" : "load", counted(bytes, "byte"), where));
  }

  Warp& warp_;
  const Op& op_;
  bool stores_;
  u64 stack_bytes_;
  const Allocation* latest_ = nullptr;
  std::array<u64, kLanes> sectors_;
  u32 count_ = 0;
  u64 highest_ = 0;
};

}  // namespace mandelbench::sim
