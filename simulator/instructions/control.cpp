// Branches, barriers, and the exchanges within a warp.
#include "simulator/translator/translator.hpp"

namespace mandelbench::sim {
namespace {

// The lanes put their operands in the fixed slots, and wait. `meet` fills kResult and kFlag.
void exchange(Translator& t, Handler meet, Type result) {
  t.copy(kMask, t.read(t.operands() - 1, kU32));
  t.end_block(Block::exchange).meet = meet;
  if (t.operands() == 1) return;
  const Operand& to = t.operand(0);
  t.write(to.kind == Operand::pair ? to.parts[0] : to, result, kResult);
  if (to.kind == Operand::pair) t.write(to.parts[1], kPredicate, kFlag);
}

enum Shuffle : std::uint8_t { kUp, kDown, kButterfly, kIndexed };

template <Shuffle kMode>
void shuffle_values(const Op& /*op*/, std::byte* /*registers*/, Warp& warp) {
  // A lane that takes no part gives 0. That is not promised, but NVIDIA's samples count on it.
  for_each_lane(warp.active(), [&](u32 own) {
    const int lane = own, b = warp.fixed(kSecond)[own] & 31, c = warp.fixed(kThird)[own],
              segment = c >> 8 & 31;
    const int limit = (lane & segment) | (c & 31 & ~segment);
    const int source =
        std::array{lane - b, lane + b, lane ^ b, (lane & segment) | (b & ~segment)}[kMode];
    const bool valid = kMode == kUp ? source >= limit : source <= limit;
    const int from = valid ? source : lane;
    warp.fixed(kResult)[own] = (warp.active() >> from & 1) != 0 ? warp.fixed(kValue)[from] : 0;
    warp.fixed(kFlag)[own] = valid ? ~0U : 0;
  });
}

void shuffle(Translator& t) {
  const int mode = t.take_any({"up", "down", "bfly", "idx"});
  t.require(t.take("sync") && t.take("b32") && mode >= 0);
  t.copy(kValue, t.read(1, kU32)), t.copy(kSecond, t.read(2, kU32)),
      t.copy(kThird, t.read(3, kU32));
  exchange(t,
           std::array{shuffle_values<kUp>, shuffle_values<kDown>, shuffle_values<kButterfly>,
                      shuffle_values<kIndexed>}[mode],
           kU32);
}

enum Vote : std::uint8_t { kAll, kAny, kUniform, kBallot };

template <Vote kMode>
void count_votes(const Op& /*op*/, std::byte* /*registers*/, Warp& warp) {
  const Lanes all = warp.active();
  const Lanes yes = all & ~warp.lanes_where(kValue * kWidestSlot, 0);
  const bool holds = kMode == kAll ? yes == all : kMode == kAny ? yes != 0 : yes == all || yes == 0;
  u32* results = warp.fixed(kResult);
  for_each_lane(all, [&](u32 lane) { results[lane] = kMode == kBallot ? yes : holds ? ~0U : 0; });
}

void vote(Translator& t) {
  const int mode = t.take_any({"all", "any", "uni", "ballot"});
  t.require(t.take("sync") && mode >= 0);
  t.copy(kValue, t.read(1, kPredicate));
  exchange(t,
           std::array{count_votes<kAll>, count_votes<kAny>, count_votes<kUniform>,
                      count_votes<kBallot>}[mode],
           t.take_type());
}

template <bool kAllOrNone>
void match_values(const Op& /*op*/, std::byte* /*registers*/, Warp& warp) {
  for_each_lane(warp.active(), [&](u32 lane) {
    const Lanes same = warp.active() &
                       warp.lanes_where(kValue * kWidestSlot, warp.fixed(kValue)[lane]) &
                       warp.lanes_where(kSecond * kWidestSlot, warp.fixed(kSecond)[lane]);
    warp.fixed(kFlag)[lane] = same == warp.active() ? ~0U : 0;
    warp.fixed(kResult)[lane] = kAllOrNone ? same & warp.fixed(kFlag)[lane] : same;
  });
}

void match(Translator& t) {
  const int mode = t.take_any({"any", "all"});
  t.require(t.take("sync") && mode >= 0);
  const Type type = t.take_type();
  const Slot value = t.resized(t.read(1, type), type, true);
  t.copy(kValue, t.resized(value, kU32, false));
  t.copy(kSecond, t.apply({value}, [](u64 a) { return static_cast<u32>(a >> 32); }));
  exchange(t, mode == 0 ? match_values<false> : match_values<true>, kU32);
}

template <class T, class Function>
void reduce_values(const Op& /*op*/, std::byte* /*registers*/, Warp& warp) {
  const Lanes all = warp.active();
  T result = warp.fixed(kValue)[std::countr_zero(all)];
  for_each_lane(all & (all - 1), [&](u32 lane) {
    result = Function()(result, static_cast<T>(warp.fixed(kValue)[lane]));
  });
  for_each_lane(all, [&](u32 lane) { warp.fixed(kResult)[lane] = result; });
}

void reduce(Translator& t) {
  using Least = decltype([](auto a, auto b) { return std::min(a, b); });
  using Most = decltype([](auto a, auto b) { return std::max(a, b); });
  const int mode = t.take_any({"add", "and", "or", "xor", "min", "max"});
  const Type type = t.take_type();
  t.require(t.take("sync") && mode >= 0 && type.kind != 'f');
  t.copy(kValue, t.read(1, type));
  const bool is_signed = type.kind == 's';
  exchange(t,
           std::array<Handler, 6>{
               reduce_values<u32, std::plus<>>, reduce_values<u32, std::bit_and<>>,
               reduce_values<u32, std::bit_or<>>, reduce_values<u32, std::bit_xor<>>,
               is_signed ? Handler{reduce_values<s32, Least>} : reduce_values<u32, Least>,
               is_signed ? Handler{reduce_values<s32, Most>} : reduce_values<u32, Most>}[mode],
           type);
}

void barrier(Translator& t) {
  t.take("cta"), t.take("aligned");
  const bool votes = t.take("red");
  t.require(votes || t.take("sync"));
  if (t.take("warp"))
    return exchange(
        t, [](const Op&, std::byte*, Warp&) {}, kU32);
  const std::size_t first = votes ? 1 : 0;
  t.copy(kSecond, t.read(first, kU32));
  t.copy(kThird, t.operands() == (votes ? 4 : 2) ? t.read(first + 1, kU32) : t.constant(0));
  if (votes) t.copy(kValue, t.read(t.operands() - 1, kPredicate));
  t.end_block(Block::barrier).votes = votes;
  if (!votes) return;
  const Slot how = t.constant(t.take_any({"popc", "and", "or"}));
  t.write(t.take_type(), t.apply({kResult, kFlag, how}, [](u32 yes, u32 all, u32 how) {
    return how == 0 ? yes : (how == 1 ? yes == all : yes != 0) ? ~0U : 0;
  }));
}

void branch(Translator& t) {
  t.take("uni");
  const std::vector<u32> targets = t.targets_of(t.operand(t.operands() - 1));
  t.require(!targets.empty());
  (t.take("idx") ? t.end_block(Block::table, t.read(0, kU32)) : t.end_block(Block::jump)).targets =
      targets;
}

void read_active_lanes(const Op& op, std::byte* registers, Warp& warp) {
  std::fill_n(lanes_of<u32>(registers, op.out), kLanes, warp.active());
}

void trap(const Op& op, std::byte* /*registers*/, Warp& warp) {
  warp.report(Fault::trap, op.statement, std::countr_zero(warp.active()), "the kernel traps");
}

template <class T>
void save(const Op& op, std::byte* registers, Warp& warp) {
  constexpr std::size_t kMostSaved = 1 << 16;
  for_each_lane(warp.active(), [&](u32 lane) {
    if (warp.saved[lane].size() == kMostSaved)
      warp.report(Fault::address, op.statement, lane,
                  "the calls are nested too deeply for a thread's stack");
    warp.saved[lane].push_back(lanes_of<T>(registers, op.in[0])[lane]);
  });
}

template <class T>
void restore(const Op& op, std::byte* registers, Warp& warp) {
  for_each_lane(warp.active(), [&](u32 lane) {
    lanes_of<T>(registers, op.out)[lane] = warp.saved[lane].back();
    warp.saved[lane].pop_back();
  });
  ++warp.effects;
}

}  // namespace

Handler saving(bool restores, bool wide) {
  return restores ? (wide ? restore<u64> : restore<u32>) : (wide ? save<u64> : save<u32>);
}

Definition control_instruction(std::string_view mnemonic) {
  using T = Translator;
  return among(
      {{"bra brx", branch},
       {"call", [](T& t) { t.call(); }},
       {"ret exit", [](T& t) { t.leave(); }},
       {"trap brkpt", [](T& t) { t.emit({trap}, 0); }},
       {"bar barrier", barrier},
       {"shfl", shuffle},
       {"vote", vote},
       {"match", match},
       {"redux", reduce},
       {"activemask", [](T& t) { t.write(t.take_type(), t.emit({read_active_lanes}, 4)); }}},
      mnemonic);
}

}  // namespace mandelbench::sim
