// A value that lives within one block is written in all lanes, and shares its slot with others.
// Only a value that is carried further must be kept in the lanes that are elsewhere.
#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "simulator/translator/lanewise.hpp"

namespace mandelbench::sim {
namespace {

template <class T>
struct Merge {
  [[gnu::always_inline]] static void run(const Op& op, std::byte* registers, Warp& warp) {
    T* out = lanes_of<T>(registers, op.out);
    const T* in = lanes_of<T>(registers, op.in[0]);
    const T active = warp.active();
    MB_EACH_LANE(lane) {
      const T taken = (active & kLaneBits<T>[lane]) == 0 ? 0 : ~T{0};
      out[lane] = (in[lane] & taken) | (out[lane] & ~taken);
    }
  }
};

// The slots on which the way through the kernel depends.
std::vector<bool> steering_slots(std::vector<Block>& blocks, std::size_t slots) {
  std::vector<std::vector<Slot>> sources(slots);
  sources[kResult] = sources[kFlag] = {kValue, kSecond, kThird};
  std::vector<Slot> open{kMask};
  for (const Block& block : blocks) {
    open.push_back(block.selector);
    for (const Op& op : block.ops) {
      if (op.out != kNoSlot) std::ranges::copy(op.in, std::back_inserter(sources[op.out]));
    }
  }
  std::vector<bool> steering(slots);
  while (!open.empty()) {
    const Slot slot = open.back();
    open.pop_back();
    if (slot == kNoSlot || steering[slot]) continue;
    steering[slot] = true;
    std::ranges::copy(sources[slot], std::back_inserter(open));
  }
  for (Block& block : blocks) {
    block.steered_by_memory = std::ranges::any_of(block.ops, [&](const Op& op) {
      return op.observes && op.out != kNoSlot && steering[op.out];
    });
  }
  return steering;
}

}  // namespace

std::vector<bool> carried_slots(const std::vector<Block>& blocks, std::size_t slots) {
  std::vector<bool> carried(slots);
  std::fill_n(carried.begin(), kFixedSlots, true);
  for (const Block& block : blocks) {
    std::set<Slot> written{kNoSlot};
    const auto read = [&](Slot slot) {
      if (!written.contains(slot)) carried[slot] = true;
    };
    for (const Op& op : block.ops) std::ranges::for_each(op.in, read), written.insert(op.out);
    read(block.selector);
  }
  return carried;
}

void place_registers(Kernel& kernel, const std::vector<bool>& wide) {
  const std::vector<bool> carried = carried_slots(kernel.blocks, wide.size());
  const std::vector<bool> steering = steering_slots(kernel.blocks, wide.size());
  std::vector<Slot> offsets(wide.size(), kNoSlot);
  u32& top = kernel.register_bytes;
  const auto fresh = [&](Slot slot) {
    return std::exchange(top,
                         top + (wide[slot] || slot < kFixedSlots ? kWidestSlot : kWidestSlot / 2));
  };
  std::vector<bool> preset(wide.size());
  for (const Preset& own : kernel.presets) preset[own.slot] = true;
  for (Slot slot = 0; slot < wide.size(); ++slot) {
    if (!carried[slot] || preset[slot]) continue;
    offsets[slot] = fresh(slot);
    if (steering[slot]) kernel.steering.emplace_back(offsets[slot], wide[slot]);
  }
  kernel.variable_bytes = top;
  for (Preset& own : kernel.presets) own.slot = offsets[own.slot] = fresh(own.slot);

  std::array<std::vector<Slot>, 2> pools;  // narrow and wide
  for (Block& block : kernel.blocks) {
    std::map<Slot, const Op*> last_use;
    for (const Op& op : block.ops) {
      for (const Slot slot : {op.out, op.in[0], op.in[1], op.in[2], op.in[3]}) {
        if (slot != kNoSlot && !carried[slot])
          last_use[slot] = slot == block.selector ? nullptr : &op;
      }
    }
    for (Op& op : block.ops) {
      const Op numbered = op;
      if (op.out != kNoSlot && offsets[op.out] == kNoSlot) {
        std::vector<Slot>& pool = pools[wide[op.out] ? 1 : 0];
        if (pool.empty()) pool.push_back(fresh(op.out));
        offsets[op.out] = pool.back(), pool.pop_back();
      }
      for (Slot& slot : op.in) slot = slot == kNoSlot ? slot : offsets[slot];
      if (op.out != kNoSlot) op.out = offsets[op.out];
      block.masked_ops.push_back(op);
      if (op.out != kNoSlot && carried[numbered.out]) {
        block.masked_ops.back().out = offsets[kScratch];
        block.masked_ops.push_back(
            {wide[numbered.out] ? handler_of<Merge<u64>>() : handler_of<Merge<u32>>(),
             op.out,
             {offsets[kScratch]}});
      }
      for (const Slot slot :
           {numbered.out, numbered.in[0], numbered.in[1], numbered.in[2], numbered.in[3]}) {
        if (const auto last = last_use.find(slot); last != last_use.end() && last->second == &op)
          pools[wide[slot] ? 1 : 0].push_back(std::exchange(offsets[slot], kNoSlot)),
              last_use.erase(last);
      }
    }
    if (block.selector != kNoSlot) block.selector = offsets[block.selector];
    for (const auto& left : last_use)
      pools[wide[left.first] ? 1 : 0].push_back(std::exchange(offsets[left.first], kNoSlot));
  }
}

}  // namespace mandelbench::sim
