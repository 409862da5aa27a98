// Loads, stores and atomics. An op's first input and its immediate add up to a generic address.
#include "simulator/instructions/access.hpp"

#include <fmt/format.h>

#include <cstring>

#include "simulator/instructions/floats.hpp"
#include "support/text.hpp"

namespace mandelbench::sim {
namespace {

template <class T>
using InRegister = std::conditional_t<sizeof(T) == 8, u64, u32>;

using Offsets = std::array<u64, kLanes>;

[[gnu::always_inline]] inline u64 sectors_among(Offsets sectors, Lanes lanes) {
  u64 steps = 0, descents = 0;
  for (u32 lane = 1; lane < kLanes; ++lane)
    steps += sectors[lane] != sectors[lane - 1], descents += sectors[lane] < sectors[lane - 1];
  if (descents == 0 || (lanes & (lanes - 1)) == 0) return steps + 1;
  u64 distinct = 0;
  for (Lanes left = lanes; left != 0; ++distinct) {
    const u64 sector = sectors[std::countr_zero(left)];
    u64 same = 0;
    for (u32 lane = 0; lane < kLanes; ++lane)
      same |= kLaneBits<u64>[lane] & -static_cast<u64>(sectors[lane] == sector);
    left &= ~same;
  }
  return distinct;
}

// Calls `visit(region, lanes, offsets)` for each region that the active lanes use, which is mostly
// one. The other lanes have the offset of the first of these.
[[gnu::always_inline]] inline void for_each_region(const Op& op, std::byte* registers, Warp& warp,
                                                   u32 bytes, bool stores, const auto& visit) {
  const u64* bases = lanes_of<u64>(registers, op.in[0]);
  for (Lanes left = warp.active(); left != 0;) {
    const u32 first = std::countr_zero(left);
    const Region region = region_for(warp, op, first, bases[first] + op.immediate, bytes, stores);
    const u64 shift = op.immediate - region.address, last = region.size - bytes,
              misaligned = op.alignment - 1, usual = bases[first] + shift;
    Offsets offsets;
    u64 lanes = 0;
    for (u32 lane = 0; lane < kLanes; ++lane) {
      const u64 offset = bases[lane] + shift;
      const u64 fits =
          -static_cast<u64>((offset <= last) & (((offset + region.address) & misaligned) == 0) &
                            ((left & kLaneBits<u64>[lane]) != 0));
      lanes |= kLaneBits<u64>[lane] & fits;
      offsets[lane] = (offset & fits) | (usual & ~fits);
    }
    visit(region, static_cast<Lanes>(lanes), offsets);
    left &= ~lanes;
    if (region.kind != Region::global || op.continues) continue;
    for (u64& offset : offsets) offset = (offset + region.address) / 32;
    warp.owner.sectors[op.statement] += sectors_among(offsets, lanes);
  }
}

// A volatile access is how threads mean to see each other, so it is no race.
template <class T, bool kStores>
struct Transfer {
  static void run(const Op& op, std::byte* registers, Warp& warp) {
    auto* values = lanes_of<InRegister<T>>(registers, kStores ? op.in[1] : op.out);
    for_each_region(
        op, registers, warp, sizeof(T), kStores,
        [&](const Region region, Lanes lanes, const Offsets& offsets) {
          if (Watcher* watcher = warp.owner.grid.launch.watcher;
              kStores && watcher != nullptr && region.kind == Region::global) {
            const GlobalStore store{op.statement, region.address, region.bytes,        sizeof(T),
                                    lanes,        offsets,        registers + op.in[1]};
            watcher->storing(warp, store);
            if (warp.follower) warp.follower->storing(store);
          }
          Lanes changes = 0;
          const auto transfer = [&](u32 lane) {
            std::byte* at = region.bytes + lane * region.lane_stride + offsets[lane];
            T value;
            std::memcpy(&value, at, sizeof value);
            if constexpr (kStores) {
              changes |= value != static_cast<T>(values[lane]) ? 1U << lane : 0;
              std::memcpy(at, &values[lane], sizeof value);
            } else {
              values[lane] = value;
            }
          };
          if (kStores || lanes != warp.active()) {
            for_each_lane(lanes, transfer);
          } else {
            for (u32 lane = 0; lane < kLanes; ++lane) transfer(lane);
          }
          warp.effects += changes != 0 ? 1 : 0;
          if (op.is_volatile || region.kind != Region::shared) return;
          SharedAccess access{&warp, warp.meetings, op.statement, sizeof(T), lanes};
          const u64 start = region.bytes - warp.owner.shared_start();
          for (u32 lane = 0; lane < kLanes; ++lane) access.offsets[lane] = start + offsets[lane];
          kStores ? warp.owner.races.store(access, changes) : warp.owner.races.load(access);
        });
  }
};

template <bool kStores>
Handler transfer_of(Type type) {
  return std::array{handler_of<Transfer<std::uint8_t, kStores>>,
                    handler_of<Transfer<std::uint16_t, kStores>>,
                    handler_of<Transfer<u32, kStores>>,
                    handler_of<Transfer<u64, kStores>>}[std::countr_zero(type.bits / 8U)]();
}

std::string_view take_space(Translator& t) {
  const int space = t.take_any({"global", "const", "shared", "shared::cta", "local", "param",
                                "param::entry", "param::func"});
  if (space >= 5) return t.in_kernel() ? "global" : "local";
  return std::array{"", "global", "global", "shared", "shared", "local"}[space + 1];
}

u64 window_of(std::string_view space) {
  return space == "shared" ? kSharedWindow : space == "local" ? kLocalWindow : 0;
}

// A lock or a barrier that is made of atomics guards plain accesses, so those are no race.
void acquire(const Op& /*op*/, std::byte* /*registers*/, Warp& warp) { warp.owner.races.order(); }

// Takes the modifiers that only say how to cache or to order. Returns whether the access is
// volatile.
bool take_hints(Translator& t) {
  t.take_any({"cta", "gpu", "sys", "weak"});
  while (
      t.take_any({"nc", "ca", "cg", "cs", "lu", "wb", "wt", "L1::evict_normal", "L1::evict_first",
                  "L1::evict_last", "L1::no_allocate", "L2::64B", "L2::128B", "L2::256B"}) >= 0)
    continue;
  const int order = t.take_any({"volatile", "relaxed", "release", "cv", "acquire", "acq_rel"});
  if (order >= 4) t.emit({acquire}, 0);
  return order >= 0;
}

Op access_to(Translator& t, const Operand& operand, bool waits) {
  t.require(operand.kind == Operand::address);
  std::string_view space = take_space(t);
  const Translator::Address address = t.address_of(operand);
  if (!address.space.empty()) space = address.space;
  if (waits && space != "local")
    t.wait_for_turn(space == "shared" ? Order::thread_block : Order::grid);
  return {.in = {address.slot, kNoSlot, kNoSlot, kNoSlot},
          .immediate = static_cast<s64>(address.offset + window_of(space)),
          .observes = true};
}

void load_or_store(Translator& t) {
  const bool stores = t.mnemonic() == "st", is_volatile = take_hints(t);
  const Type type = t.take_type();
  const Operand &data = t.operand(stores ? 1 : 0), &address = t.operand(stores ? 0 : 1);
  const std::vector<Operand> parts = data.kind == Operand::list ? data.parts : std::vector{data};
  t.require(parts.size() == std::size_t{1} << (t.take_any({"v2", "v4", "v8"}) + 1));
  const u32 bytes = type.bits / 8;
  Op op = access_to(t, address, is_volatile && !stores);
  op.run = stores ? transfer_of<true>(type) : transfer_of<false>(type);
  op.is_volatile = is_volatile;
  op.alignment = bytes * parts.size();
  std::vector<Slot> loaded;
  for (std::size_t i = 0; i < parts.size();
       ++i, op.immediate += bytes, op.alignment = 1, op.continues = true) {
    if (stores) {
      op.in[1] = t.read(parts[i], {type.kind, std::max(type.bits, 32)});
      t.emit(op, 0);
    } else {
      const std::optional<Slot> parameter = t.parameter_at(address, i * bytes, type);
      loaded.push_back(parameter ? *parameter : t.emit(op, bytes));
    }
  }
  for (std::size_t i = loaded.size(); i-- > 0;) t.write(parts[i], type, loaded[i]);
}

// Only one warp at a time runs these: in the grid, or for shared memory in its block.
template <class T>
[[gnu::noinline]] void update_with(const Op& op, std::byte* registers, Warp& warp,
                                   T (*function)(T, T, T)) {
  for_each_region(op, registers, warp, sizeof(T), true,
                  [&](const Region& region, Lanes lanes, const Offsets& offsets) {
                    for_each_lane(lanes, [&](u32 lane) {
                      std::byte* at = region.bytes + lane * region.lane_stride + offsets[lane];
                      T old;
                      std::memcpy(&old, at, sizeof old);
                      const T value = function(old, lanes_of<T>(registers, op.in[1])[lane],
                                               lanes_of<T>(registers, op.in[2])[lane]);
                      warp.effects += value != old ? 1 : 0;
                      std::memcpy(at, &value, sizeof value);
                      lanes_of<T>(registers, op.out)[lane] = old;
                    });
                  });
}

template <class T, class Function>
void update(const Op& op, std::byte* registers, Warp& warp) {
  using Bits = InRegister<T>;
  update_with<Bits>(op, registers, warp, [](Bits a, Bits b, Bits c) {
    return std::bit_cast<Bits>(
        static_cast<T>(Function()(std::bit_cast<T>(a), std::bit_cast<T>(b), std::bit_cast<T>(c))));
  });
}

void atomic(Translator& t) {
  const std::size_t address = t.mnemonic() == "atom" ? 1 : 0;
  const Type type = t.take_type();
  t.require(type.bits >= 32 && type.kind != 'h');
  take_hints(t);
  Op op = access_to(t, t.operand(address), true);
  op.alignment = type.bits / 8;
  op.in[1] = op.in[2] = t.read(address + 1, type);
  const auto define = [&]<class T, class Function>(const char* name, T /*type*/,
                                                   Function /*of_one_lane*/) {
    if (op.run == nullptr && t.take(name)) op.run = update<T, Function>;
  };
  if (type == kF32)
    define("add", 0.0F,
           [](float a, float b, float) { return canonical(flushed(flushed(a) + flushed(b))); });
  if (type == kF64) define("add", 0.0, [](double a, double b, double) { return a + b; });
  const auto define_all = [&]<class T, class Signed>(T bits, Signed number) {
    const auto least = [](auto a, auto b, auto) { return std::min(a, b); };
    const auto most = [](auto a, auto b, auto) { return std::max(a, b); };
    if (type.kind == 's') define("min", number, least), define("max", number, most);
    define("min", bits, least), define("max", bits, most);
    define("add", bits, [](T a, T b, T) { return a + b; });
    define("and", bits, [](T a, T b, T) { return a & b; });
    define("or", bits, [](T a, T b, T) { return a | b; });
    define("xor", bits, [](T a, T b, T) { return a ^ b; });
    define("inc", bits, [](T a, T b, T) { return a >= b ? 0 : a + 1; });
    define("dec", bits, [](T a, T b, T) { return a == 0 || a > b ? b : a - 1; });
    if (op.run == nullptr) t.emit({acquire}, 0);
    define("exch", bits, [](T, T b, T) { return b; });
    define("cas", bits, [](T a, T b, T c) { return a == b ? c : a; });
  };
  type.bits == 64 ? define_all(u64(), s64()) : define_all(u32(), s32());
  t.require(op.run != nullptr);
  if (t.operands() > address + 2) op.in[2] = t.read(address + 2, type);
  const Slot old = t.emit(op, type.bits / 8);
  if (address == 1) t.write(type, old);
}

void convert_address(Translator& t) {
  const bool to_space = t.take("to");
  const u64 window = window_of(take_space(t));
  t.require(t.take_type() == kU64);
  const Slot address = t.read(1, kU64);
  t.write(kU64, window == 0 ? address
                            : t.apply({address, t.constant(to_space ? -window : window, true)},
                                      [](u64 a, u64 b) { return a + b; }));
}

void test_space(Translator& t) {
  const Slot window = t.constant(window_of(take_space(t)), true);
  t.write(kPredicate, t.apply({t.read(1, kU64), window},
                              [](u64 a, u64 window) { return a >> 60 == window >> 60; }));
}

// Every store is seen at once here, and nothing is cached.
void no_effect(Translator& t) {
  while (t.take_any({"cta", "gl", "gpu", "sys", "sc", "acq_rel", "acquire", "release", "global",
                     "local", "L1", "L2", "u32"}) >= 0)
    continue;
}

}  // namespace

Region region_for(Warp& warp, const Op& op, u32 lane, u64 address, u32 bytes, bool stores) {
  const u64 window = (address + kSharedWindow / 2) >> 60 << 60,
            stack_bytes = warp.stacks.size() / kLanes;
  const Memory& memory = warp.owner.grid.memory;
  const Extent* variable =
      window == kSharedWindow ? warp.owner.shared_variable(address - window) : nullptr;
  const Allocation* own = window == 0 ? memory.near(address) : nullptr;
  Region region;
  if (window == kLocalWindow) region = {window, stack_bytes, warp.stacks.data(), stack_bytes};
  if (variable != nullptr)
    region = {address / kSharedSpacing * kSharedSpacing + kSharedSpacing / 2, variable->bytes,
              warp.owner.shared_start() + variable->offset, 0, Region::shared};
  const bool is_constant = own != nullptr && own->kind == Allocation::constant;
  if (own != nullptr && own->kind != Allocation::freed)
    region = {own->address, own->size, own->bytes, 0, is_constant ? Region::other : Region::global};
  const u64 offset = address - region.address;
  const bool fits = offset < region.size && offset + bytes <= region.size,
             is_aligned = address % op.alignment == 0;
  if (fits && is_aligned && !(stores && is_constant)) return region;

  std::string where = outside_of(static_cast<s64>(offset), region.size) + " of ";
  if (window == kLocalWindow) {
    where += "the thread's local memory";
  } else if (variable != nullptr) {
    const std::string name = readable_name(variable->name);
    where += name.substr(name.rfind(':') + 1);
  } else {
    where = fits                      ? "in constant memory"
            : window == kSharedWindow ? "outside the shared memory"
                                      : memory.describe(address);
  }
  warp.report(is_aligned ? Fault::address : Fault::alignment, op.statement, lane,
              fmt::format("a {} of {} {}", stores ? "store" : "load",
                          counted(is_aligned ? bytes : op.alignment, "byte"),
                          is_aligned ? where : "at an address that is no multiple of that"));
  return region;
}

Definition memory_instruction(std::string_view mnemonic) {
  return among({{"ld ldu st", load_or_store},
                {"atom red", atomic},
                {"cvta", convert_address},
                {"isspacep", test_space},
                {"membar fence prefetch prefetchu nanosleep", no_effect}},
               mnemonic);
}

}  // namespace mandelbench::sim
