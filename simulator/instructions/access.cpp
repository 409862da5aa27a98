// Loads, stores and atomics. An op's first input and its immediate add up to a generic address.
#include "simulator/instructions/access.hpp"

#include <cstring>

#include "simulator/instructions/floats.hpp"

namespace mandelbench::sim {
namespace {

template <class T>
using InRegister = std::conditional_t<sizeof(T) == 8, u64, u32>;

// A volatile access is how threads mean to see each other, so it is no race.
template <class T, bool kStores, bool kVolatile>
void transfer(const Op& op, std::byte* registers, Warp& warp) {
  Accessor accessor(warp, op, kStores);
  const u64* bases = lanes_of<u64>(registers, op.in[0]);
  auto* values = lanes_of<InRegister<T>>(registers, kStores ? op.in[1] : op.out);
  for_each_lane(warp.active(), [&](u32 lane) {
    const u64 address = bases[lane] + op.immediate;
    std::byte* at = accessor.at(lane, address, sizeof(T));
    T value = static_cast<T>(values[lane]);
    if (!kVolatile && Accessor::is_shared(address))
      warp.owner.watch_access(warp, lane, op.statement, at, sizeof(T), kStores ? &value : nullptr);
    if constexpr (kStores) {
      warp.effects += std::memcmp(at, &value, sizeof value) != 0 ? 1 : 0;
      std::memcpy(at, &value, sizeof value);
    } else {
      std::memcpy(&value, at, sizeof value);
      values[lane] = value;
    }
  });
}

template <bool kStores, bool kVolatile>
Handler transfer_of(Type type) {
  return std::array{transfer<std::uint8_t, kStores, kVolatile>,
                    transfer<std::uint16_t, kStores, kVolatile>, transfer<u32, kStores, kVolatile>,
                    transfer<u64, kStores, kVolatile>}[std::countr_zero(type.bits / 8U)];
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

// Takes the modifiers that only say how to cache or to order. Returns whether the access is
// volatile.
bool take_hints(Translator& t) {
  t.take_any({"cta", "gpu", "sys", "weak"});
  while (
      t.take_any({"nc", "ca", "cg", "cs", "lu", "wb", "wt", "L1::evict_normal", "L1::evict_first",
                  "L1::evict_last", "L1::no_allocate", "L2::64B", "L2::128B", "L2::256B"}) >= 0)
    continue;
  return t.take_any({"volatile", "relaxed", "acquire", "release", "acq_rel", "cv"}) >= 0;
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
  op.run = stores
               ? (is_volatile ? transfer_of<true, true>(type) : transfer_of<true, false>(type))
               : (is_volatile ? transfer_of<false, true>(type) : transfer_of<false, false>(type));
  op.alignment = bytes * parts.size();
  std::vector<Slot> loaded;
  for (std::size_t i = 0; i < parts.size(); ++i, op.immediate += bytes, op.alignment = 0) {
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
template <class T, class Function>
void update(const Op& op, std::byte* registers, Warp& warp) {
  Accessor accessor(warp, op, true);
  for_each_lane(warp.active(), [&](u32 lane) {
    std::byte* at =
        accessor.at(lane, lanes_of<u64>(registers, op.in[0])[lane] + op.immediate, sizeof(T));
    T old;
    std::memcpy(&old, at, sizeof old);
    const T value = Function()(old, lanes_of<T>(registers, op.in[1])[lane],
                               lanes_of<T>(registers, op.in[2])[lane]);
    warp.effects += std::memcmp(at, &value, sizeof value) != 0 ? 1 : 0;
    std::memcpy(at, &value, sizeof value);
    lanes_of<T>(registers, op.out)[lane] = old;
  });
}

// A lock made of these guards plain accesses to shared memory, so those are no race.
void pass_lock(const Op& /*op*/, std::byte* /*registers*/, Warp& warp) {
  warp.owner.order_accesses();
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
  with_integer(type, [&]<class T>() {
    define("min", T(), [](T a, T b, T) { return std::min(a, b); });
    define("max", T(), [](T a, T b, T) { return std::max(a, b); });
    return kNoSlot;
  });
  with_bits(type, [&]<class T>() {
    define("add", T(), [](T a, T b, T) { return a + b; });
    define("and", T(), [](T a, T b, T) { return a & b; });
    define("or", T(), [](T a, T b, T) { return a | b; });
    define("xor", T(), [](T a, T b, T) { return a ^ b; });
    define("inc", T(), [](T a, T b, T) { return a >= b ? 0 : a + 1; });
    define("dec", T(), [](T a, T b, T) { return a == 0 || a > b ? b : a - 1; });
    if (op.run == nullptr) t.emit({pass_lock}, 0);
    define("exch", T(), [](T, T b, T) { return b; });
    define("cas", T(), [](T a, T b, T c) { return a == b ? c : a; });
    return kNoSlot;
  });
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
                            : t.apply([](u64 a, u64 b) { return a + b; }, address,
                                      t.constant(to_space ? -window : window, true)));
}

void test_space(Translator& t) {
  const Slot window = t.constant(window_of(take_space(t)), true);
  t.write(kPredicate, t.apply([](u64 a, u64 window) { return a >> 60 == window >> 60; },
                              t.read(1, kU64), window));
}

// Every store is seen at once here, and nothing is cached.
void no_effect(Translator& t) {
  while (t.take_any({"cta", "gl", "gpu", "sys", "sc", "acq_rel", "acquire", "release", "global",
                     "local", "L1", "L2", "u32"}) >= 0)
    continue;
}

}  // namespace

Definition memory_instruction(std::string_view mnemonic) {
  return among({{"ld ldu st", load_or_store},
                {"atom red", atomic},
                {"cvta", convert_address},
                {"isspacep", test_space},
                {"membar fence prefetch prefetchu nanosleep", no_effect}},
               mnemonic);
}

}  // namespace mandelbench::sim
