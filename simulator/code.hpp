// A kernel as the interpreter runs it: basic blocks of operations on 32 lanes at once.
#pragma once

#include <array>
#include <limits>

#include "simulator/ptx.hpp"

namespace mandelbench::sim {

using u32 = std::uint32_t;
using u64 = std::uint64_t;
using s32 = std::int32_t;
using s64 = std::int64_t;

constexpr u64 aligned(u64 offset, u64 alignment) {
  return (offset + alignment - 1) / alignment * alignment;
}

inline constexpr u32 kLanes = 32;
using Lanes = u32;  // a bit for each

// A register of all lanes: its number while a kernel is translated, and then its offset in the
// warp's registers. Lanes have 32 or 64 bits. A true predicate has all 32 set.
using Slot = u32;
inline constexpr Slot kNoSlot = std::numeric_limits<Slot>::max();

// The first slots. Threads meet in them, even from different statements.
enum Fixed : Slot {
  kMask,
  kValue,
  kSecond,
  kThird,
  kResult,
  kFlag,
  kCarry,
  kLink,
  kScratch,
  kStack
};
inline constexpr Slot kFixedSlots = kStack + 1, kWidestSlot = kLanes * sizeof(u64);

// Where generic addresses have the shared and the local memory. No host address is so high.
inline constexpr u64 kSharedWindow = u64{1} << 60, kLocalWindow = u64{2} << 60;
// Shared variables lie this far apart, so that an index past one does not reach the next.
inline constexpr u32 kSharedSpacing = 1 << 20;

class Warp;
struct Op;
using Handler = void (*)(const Op& op, std::byte* registers, Warp& warp);

struct Op {
  Handler run = nullptr;
  Slot out = kNoSlot;
  std::array<Slot, 4> in = {kNoSlot, kNoSlot, kNoSlot, kNoSlot};
  u32 statement = 0;
  s64 immediate = 0;
  u32 alignment = 1;  // of an access
  bool is_volatile = false;
  bool continues = false;  // the access of the op before it, in the same sector
  bool observes = false;   // its result depends on more than its inputs
};

// Among which warps a block must wait for its turn, since it starts by looking at what they share.
enum class Order : std::uint8_t { none, thread_block, grid };

inline constexpr u32 kExit = std::numeric_limits<u32>::max();

struct Block {
  // `table`, `call` and `back` go to the `targets` that `selector` picks, and a call returns to
  // `next`.
  enum End : std::uint8_t { jump, branch, table, call, back, exchange, barrier };

  std::vector<Op> ops;
  std::vector<Op> masked_ops;  // the same for when some lanes are elsewhere
  u32 first_statement = 0;
  u32 length = 0;  // in statements
  End end = jump;
  Order order = Order::none;
  Slot selector = kNoSlot;
  u32 next = kExit;
  std::vector<u32> targets;  // of a branch: one, for the lanes whose selector is true
  Handler meet = nullptr;    // gives the lanes of an exchange their results
  bool votes =
      false;  // a barrier that counts its threads in kFlag, and their true kValues in kResult
  bool steered_by_memory = false;
  std::vector<bool> past;  // of an exchange or a barrier: the blocks that lie beyond it for good

  [[nodiscard]] u32 last_statement() const { return first_statement + length - 1; }
};

// A slot that has its value before the warp starts.
struct Preset {
  enum Source : std::uint8_t { literal, parameter, parameters_address, special };

  Slot slot;
  Source source;
  u64 value;  // or its offset among the parameters, or its place in kSpecialRegisters
  u32 bytes;
};

// Where a variable lies in the bytes that hold it and its like.
struct Extent {
  std::string_view name;
  u64 offset;
  u64 bytes;
};

struct Instruction {
  Statement statement;
  const Function* function;
  std::string refusal = {};
};

struct Kernel {
  const Ptx* ptx;
  const Function* function;
  std::vector<Instruction> instructions = {};  // with those of all that it calls, callees first
  // Lanes that are at different blocks run in this order, which is what makes them meet again.
  std::vector<Block> blocks = {};
  u32 entry = 0;
  std::vector<Preset> presets = {};
  u32 variable_bytes = 0;  // the first of the registers, which hold values from block to block
  u32 register_bytes = 0;
  std::vector<std::pair<Slot, bool>> steering = {};  // those on which a branch depends, and if wide
  std::vector<Extent> parameters = {};
  std::vector<Extent> shared = {{"the dynamic shared memory", 0, 0}};
  u64 shared_bytes = 0;
  u64 stack_bytes = 0;  // per thread
};

// Orders the blocks of one function, which are the last from `first` on. Returns their new numbers.
std::vector<u32> order_for_reconvergence(std::vector<Block>& blocks, u32 first);
// Fills in `past` for the blocks from `first` on.
void mark_what_is_past(std::vector<Block>& blocks, u32 first);
// Which of so many slots hold a value from one block to another.
std::vector<bool> carried_slots(const std::vector<Block>& blocks, std::size_t slots);
// Turns the slots' numbers into offsets.
void place_registers(Kernel& kernel, const std::vector<bool>& wide);

}  // namespace mandelbench::sim
