#include "simulator/warp.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "simulator/thread_block.hpp"

namespace mandelbench::sim {
namespace {

// In the order of `Warp::fill`.
constexpr std::string_view kSpecialRegisters[] = {
    "%tid.x",       "%tid.y",       "%tid.z",
    "%laneid",      "%lanemask_eq", "%lanemask_lt",
    "%lanemask_le", "%lanemask_gt", "%lanemask_ge",
    "%ntid.x",      "%ntid.y",      "%ntid.z",
    "%nctaid.x",    "%nctaid.y",    "%nctaid.z",
    "%warpid",      "%nsmid",       "%dynamic_smem_size",
    "%envreg1",     "%envreg2",     "WARP_SZ",
    "%ctaid.x",     "%ctaid.y",     "%ctaid.z",
    "%smid"};
constexpr u64 kFirstOfWarp = 9, kFirstOfBlock = 21;

}  // namespace

std::optional<u64> special_register(std::string_view name) {
  const u64 place = std::ranges::find(kSpecialRegisters, name) - kSpecialRegisters;
  return place < std::size(kSpecialRegisters) ? std::optional(place) : std::nullopt;
}

Warp::Warp(ThreadBlock& owner, u32 index)
    : owner(owner),
      stacks(owner.grid.kernel.stack_bytes * kLanes),
      kernel_(owner.grid.kernel),
      index_(index),
      registers_(static_cast<std::byte*>(std::aligned_alloc(64, kernel_.register_bytes)),
                 std::free) {
  if (!registers_) throw std::bad_alloc();
  std::memset(registers_.get(), 0, kernel_.register_bytes);
  for (const Preset& preset : kernel_.presets) fill(preset);
}

void Warp::fill(const Preset& preset) {
  const Launch& launch = owner.grid.launch;
  u64 value = preset.value;
  if (preset.source == Preset::parameters_address) value += owner.grid.parameters.address;
  if (preset.source == Preset::parameter) {
    value = 0;
    std::memcpy(&value, owner.grid.parameters.bytes + preset.value, preset.bytes);
  }
  if (preset.source == Preset::special && value < kFirstOfWarp) {
    for (u32 lane = 0; lane < kLanes; ++lane) {
      const Dim3 thread = launch.block.position_of(thread_of(lane));
      const u32 own = 1U << lane, below = own - 1;
      lanes_of<u32>(registers_.get(), preset.slot)[lane] =
          std::array{thread.x, thread.y,    thread.z,       lane,  own,
                     below,    below | own, ~(below | own), ~below}[value];
    }
    return;
  }
  if (preset.source == Preset::special) {
    const Dim3 block = launch.grid.position_of(owner.index);
    value = std::array<u64, std::size(kSpecialRegisters) - kFirstOfWarp>{
        launch.block.x,
        launch.block.y,
        launch.block.z,
        launch.grid.x,
        launch.grid.y,
        launch.grid.z,
        index_,
        launch.sms,
        launch.dynamic_shared_bytes,
        launch.grid_barrier >> 32,
        launch.grid_barrier,
        kLanes,
        block.x,
        block.y,
        block.z,
        owner.index % launch.sms}[value - kFirstOfWarp];
  }
  if (preset.bytes == sizeof(u64)) {
    std::fill_n(lanes_of<u64>(registers_.get(), preset.slot), kLanes, value);
  } else {
    std::fill_n(lanes_of<u32>(registers_.get(), preset.slot), kLanes, static_cast<u32>(value));
  }
}

void Warp::start(u64 clock) {
  std::memset(registers_.get(), 0, kernel_.variable_bytes);
  std::ranges::fill(stacks, kUnwritten);
  for (const Preset& preset : kernel_.presets) {
    if (preset.source == Preset::special && preset.value >= kFirstOfBlock) fill(preset);
  }
  const u64 threads = owner.grid.launch.block.size() - thread_of(0);
  alive_ = active_ = threads >= kLanes ? ~0U : (1U << threads) - 1;
  at_ = kernel_.entry;
  this->clock = started_at_ = clock;
  next_watch_ = clock + kFirstWatch;
  snapshot_.until = stuck_at = effects = effects_at_poll_ = polls_ = 0;
  cost = {};
  ended_.clear();
  if (Watcher* watcher = owner.grid.launch.watcher)
    follower = watcher->follower_for(owner.index, index_);
}

Order Warp::order() const {
  return std::max(kernel_.blocks[at_].order,
                  stuck_at == clock && clock != 0 ? Order::thread_block : Order::none);
}

Lanes Warp::lanes_where(Slot offset, u32 value) const {
  const u32* values = lanes_of<u32>(registers_.get(), offset);
  Lanes lanes = 0;
  for (u32 lane = 0; lane < kLanes; ++lane)
    lanes |= kLaneBits<u32>[lane] & -static_cast<u32>(values[lane] == value);
  return lanes;
}

// As since Volta, lanes that wait for a lock let those run that hold it.
void Warp::give_way() {
  spinning_.push_back({at_, active_});
  take_earliest();
}

void Warp::run(bool one_block) {
  constexpr u32 kMostPolls = 32;
  if (kernel_.blocks[at_].order != Order::none && !waiting_.empty()) {
    polls_ = std::exchange(effects_at_poll_, effects) == effects ? polls_ + 1 : 0;
    if (polls_ == kMostPolls) return polls_ = 0, give_way();
  }
  std::byte* const registers = registers_.get();
  const Block* const blocks = kernel_.blocks.data();
  const Cost* const costs = owner.grid.block_costs.data();
  Count* const counts = owner.block_counts.data();
  Lanes counted = 0;
  int lanes = 0;
  do {
    const Block& block = blocks[at_];
    const std::vector<Op>& ops = active_ == alive_ ? block.ops : block.masked_ops;
    if (follower) [[unlikely]] {
      follower->run(ops, registers, *this);
    } else {
      for (const Op& op : ops) op.run(op, registers, *this);
    }
    if (active_ != counted) lanes = std::popcount(counted = active_);
    counts[at_].warps += 1;
    counts[at_].lanes += lanes;
    clock += std::max(block.length, 1U);
    cost = cost + costs[at_];

    // Mostly the lanes stay together, and are still the earliest.
    u32 next = block.end == Block::jump ? block.next : kExit;
    if (block.end == Block::branch) {
      const Lanes staying = lanes_where(block.selector, 0) & active_;
      next = staying == 0 ? block.targets[0] : staying == active_ ? block.next : kExit;
    }
    if (next < (waiting_.empty() ? kExit : waiting_.back().block)) {
      at_ = next;
    } else {
      follow(block);
      if (active_ == 0) return;
    }
    if (clock >= next_watch_ && watch()) return;
  } while (!one_block && blocks[at_].order == Order::none);
}

void Warp::queue(u32 block, Lanes lanes) {
  if (lanes == 0) return;
  std::vector<Group>& groups = block == kExit ? ended_ : waiting_;
  if (block == kExit) alive_ &= ~lanes, block = at_;
  const auto place = std::ranges::lower_bound(groups, block, std::greater(), &Group::block);
  if (place != groups.end() && place->block == block) {
    place->lanes |= lanes;
  } else {
    groups.insert(place, {block, lanes});
  }
}

void Warp::follow(const Block& block) {
  if (block.end == Block::jump) {
    queue(block.next, active_);
  } else if (block.end == Block::branch) {
    const Lanes staying = lanes_where(block.selector, 0) & active_;
    queue(block.next, staying);
    queue(block.targets[0], active_ & ~staying);
  } else if (block.end == Block::exchange || block.end == Block::barrier) {
    (block.end == Block::exchange ? at_exchange_ : at_barrier_).push_back({at_, active_});
  } else {
    for (Lanes left = active_; left != 0;) {
      const u32 lane = std::countr_zero(left),
                choice = lanes_of<u32>(registers_.get(), block.selector)[lane];
      if (choice >= block.targets.size() ||
          (block.end == Block::call && block.targets[choice] == kExit))
        report(Fault::trap, block.last_statement(), lane, "a jump or a call to no valid place");
      const Lanes same = lanes_where(block.selector, choice) & left;
      queue(block.targets[choice], same);
      left &= ~same;
    }
  }
  if (!at_exchange_.empty()) complete_exchanges();
  take_earliest();
}

void Warp::take_earliest() {
  if (waiting_.empty()) {
    for (const Group& group : spinning_) queue(group.block, group.lanes);
    spinning_.clear();
  }
  active_ = 0;
  if (!waiting_.empty()) {
    at_ = waiting_.back().block, active_ = waiting_.back().lanes;
    waiting_.pop_back();
  } else if (!at_exchange_.empty()) {
    const auto [block, lanes] = at_exchange_[0];
    const u32 lane = std::countr_zero(lanes), mask = fixed(kMask)[lane];
    report(Fault::endless, kernel_.blocks[block].last_statement(), lane,
           fmt::format("the kernel does not end: the mask {:#010x} names lanes that wait "
                       "elsewhere, and never arrive",
                       mask));
  }
}

// An exchange takes place once all the lanes of its mask have come to one of its kind, or ended.
void Warp::complete_exchanges() {
  for (std::size_t i = 0; i < at_exchange_.size(); ++i) {
    const Block& block = kernel_.blocks[at_exchange_[i].block];
    for (Lanes left = at_exchange_[i].lanes; left != 0;) {
      const u32 lane = std::countr_zero(left), mask = fixed(kMask)[lane];
      const Lanes same = lanes_where(kMask * kWidestSlot, mask);
      left &= ~same;
      Lanes present = 0;
      for (const Group& group : at_exchange_)
        present |= kernel_.blocks[group.block].meet == block.meet ? group.lanes & same : 0;
      if ((mask & alive_ & ~present) != 0) continue;
      if ((present & ~mask) != 0)
        report(Fault::absent_lanes, block.last_statement(), std::countr_zero(present & ~mask),
               fmt::format("the mask {:#010x} leaves out a lane that uses it", mask));
      if (const std::optional<u32> absent = lane_past(block, mask))
        report(Fault::absent_lanes, block.last_statement(), lane,
               fmt::format("the mask {:#010x} names lane {}, which goes past and never arrives",
                           mask, *absent));
      const Lanes running = std::exchange(active_, present);
      block.meet({}, registers_.get(), *this);
      active_ = running;
      ++meetings;
      const u32 from = at_;
      for (Group& group : at_exchange_) {
        at_ = group.block;
        queue(kernel_.blocks[group.block].next, group.lanes & present);
        group.lanes &= ~present;
      }
      at_ = from;
    }
  }
  std::erase_if(at_exchange_, [](const Group& group) { return group.lanes == 0; });
}

std::optional<u32> Warp::lane_past(const Block& block, Lanes lanes) const {
  for (const Group& group : ended_) {
    if ((group.lanes & lanes) != 0 && group.block < block.past.size() && block.past[group.block])
      return std::countr_zero(group.lanes & lanes);
  }
  return {};
}

void Warp::leave_barrier(u64 clock) {
  for (const Group& group : at_barrier_) queue(kernel_.blocks[at_ = group.block].next, group.lanes);
  at_barrier_.clear();
  // The wait is no work of its own.
  const u64 waited = clock - std::exchange(this->clock, clock);
  started_at_ += waited;
  take_earliest();
}

void Warp::report_here(Fault::Kind kind, std::string what) const {
  const Block& block = kernel_.blocks[at_];
  report(kind,
         (block.length == 0 && block.next != kExit ? kernel_.blocks[block.next] : block)
             .first_statement,
         std::countr_zero(active_), std::move(what));
}

void Warp::report(Fault::Kind kind, u32 statement, u32 lane, std::string what) const {
  const Launch& launch = owner.grid.launch;
  const Fault fault{kind, kernel_.instructions[statement].statement.place,
                    launch.grid.position_of(owner.index), launch.block.position_of(thread_of(lane)),
                    std::move(what)};
  if (fault.is_fatal()) throw Fault(fault);
  if (std::ranges::count(owner.faults, fault.place, &Fault::place) == 0)
    owner.faults.push_back(fault);
}

}  // namespace mandelbench::sim
