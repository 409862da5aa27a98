// Moves, conversions, comparisons and selections, which take integers and floats alike.
#include "simulator/instructions/floats.hpp"

namespace mandelbench::sim {
namespace {

// With braces, it packs or unpacks the parts of a word.
void move(Translator& t) {
  const Type type = t.take_type();
  const std::vector<Operand>&to = t.operand(0).parts, &from = t.operand(1).parts;
  if (to.empty() && from.empty()) return t.write(type, t.read(1, type));
  const bool wide = type.bits == 64;
  const Type part{'b', type.bits / static_cast<int>(std::max(to.size(), from.size()))};
  Slot whole = from.empty() ? t.read(1, type) : t.resized(t.read(from[0], part), part, wide);
  for (std::size_t i = 1; i < from.size(); ++i) {
    const Slot next = t.read(from[i], part), by = t.constant(i * part.bits);
    whole = with_bits(type, [&]<class T>() {
      return t.apply([](T whole, u32 next, u32 by) { return whole | T{next} << by; }, whole, next,
                     by);
    });
  }
  if (to.empty()) t.write(type, whole);
  for (std::size_t i = 0; i < to.size(); ++i) {
    if (to[i].text == "_") continue;
    if (wide && part.bits == 32) {
      t.write(to[i], part,
              i == 0 ? t.resized(whole, part, false)
                     : t.apply([](u64 a) { return static_cast<u32>(a >> 32); }, whole));
      continue;
    }
    const Slot by = t.constant(i * part.bits);
    t.write(to[i], part, with_bits(type, [&]<class T>() {
              return t.apply([](T whole, u32 by) { return static_cast<u32>(whole >> by); }, whole,
                             by);
            }));
  }
}

u64 lowest_of(Type type) { return type.kind == 's' ? ~u64{0} << (type.bits - 1) : 0; }
u64 highest_of(Type type) { return ~u64{0} >> (64 - type.bits + (type.kind == 's' ? 1 : 0)); }

Slot integer_to_integer(Translator& t, Type to, Type from) {
  Slot value = t.read(1, from);
  if (t.take("sat")) {
    value = t.apply(
        [](u64 a, u32 is_signed, s64 lowest, u64 highest) -> u64 {
          return is_signed != 0 && static_cast<s64>(a) < 0 ? std::max<s64>(a, lowest)
                                                           : std::min(a, highest);
        },
        t.resized(value, from, true), t.constant(from.kind == 's'), t.constant(lowest_of(to), true),
        t.constant(highest_of(to), true));
    from.bits = 64;
  }
  return t.resized(value, {from.kind, std::max(from.bits, 32)}, to.bits == 64);
}

// It saturates. NaN gives 0 between types of up to 32 bits, and otherwise the top bit alone.
Slot float_to_integer(Translator& t, Type to, Type from, Slot value) {
  const u64 for_nan = to.bits == 64 || from.bits == 64 ? u64{1} << (to.bits - 1) : 0;
  const Slot lowest = t.constant(lowest_of(to), true), highest = t.constant(highest_of(to), true);
  return t.resized(
      with_float(from,
                 [&]<class T>() {
                   return t.apply(
                       [](T a, s64 lowest, u64 highest, u64 for_nan) -> u64 {
                         if (a != a) return for_nan;
                         if (a < 0)
                           return a <= static_cast<T>(lowest) ? lowest : static_cast<s64>(a);
                         return a >= static_cast<T>(highest) ? highest : static_cast<u64>(a);
                       },
                       value, lowest, highest, t.constant(for_nan, true));
                 }),
      {to.kind, std::max(to.bits, 32)}, to.bits == 64);
}

void convert(Translator& t) {
  const Type to = t.take_type(), from = t.take_type();
  t.require(to.kind != 'h' && from.kind != 'h');
  if (to.kind != 'f' && from.kind != 'f') return t.write(to, integer_to_integer(t, to, from));
  const FloatModes modes(t);
  Slot value = from.kind == 'f' ? modes.read(1, from) : t.read(1, from);
  if (const int mode = t.take_any({"rni", "rzi", "rmi", "rpi"}); mode >= 0) {
    value = with_float(from, [&]<class T>() {
      if (mode == 0) return t.apply([](T a) { return std::nearbyint(a); }, value);
      if (mode == 1) return t.apply([](T a) { return std::trunc(a); }, value);
      return mode == 2 ? t.apply([](T a) { return std::floor(a); }, value)
                       : t.apply([](T a) { return std::ceil(a); }, value);
    });
  }
  if (to.kind != 'f') return t.write(to, float_to_integer(t, to, from, value));
  // The host's own conversion of an unsigned number can give -0 when it rounds down.
  t.write(to, modes.rounded(to, [&] {
    return with_float(to, [&]<class To>() {
      if (from.kind == 'f')
        return with_float(from, [&]<class T>() {
          return t.apply([](T a) { return canonical(static_cast<To>(a)); }, value);
        });
      return with_integer(from, [&]<class T>() {
        return t.apply([](T a) { return a == 0 ? 0 : static_cast<To>(a); }, value);
      });
    });
  }));
}

Slot compared(Translator& t, Type type) {
  enum { kEqual, kLess, kAtMost, kUnequal, kOrdered };
  struct Test {
    std::string_view name;
    int relation;
    bool swapped = false, inverted = false;
  };
  static constexpr Test kTests[] = {{"eq", kEqual},
                                    {"ne", kUnequal},
                                    {"lt", kLess},
                                    {"le", kAtMost},
                                    {"gt", kLess, true},
                                    {"ge", kAtMost, true},
                                    {"lo", kLess},
                                    {"ls", kAtMost},
                                    {"hi", kLess, true},
                                    {"hs", kAtMost, true},
                                    {"num", kOrdered},
                                    {"equ", kUnequal, false, true},
                                    {"neu", kEqual, false, true},
                                    {"ltu", kAtMost, true, true},
                                    {"leu", kLess, true, true},
                                    {"gtu", kAtMost, false, true},
                                    {"geu", kLess, false, true},
                                    {"nan", kOrdered, false, true}};
  const Test* test =
      std::ranges::find_if(kTests, [&](const Test& own) { return t.take(own.name); });
  t.require(test != std::end(kTests) && type.kind != 'h');
  const FloatModes modes(t);
  Slot a = type.kind == 'f' ? modes.read(1, type) : t.read(1, type);
  Slot b = type.kind == 'f' ? modes.read(2, type) : t.read(2, type);
  if (test->swapped) std::swap(a, b);
  const auto define = [&]<class T>() {
    if (test->relation == kEqual) return t.apply([](T a, T b) { return a == b; }, a, b);
    if (test->relation == kLess) return t.apply([](T a, T b) { return a < b; }, a, b);
    if (test->relation == kAtMost) return t.apply([](T a, T b) { return a <= b; }, a, b);
    if (test->relation == kUnequal)
      return t.apply([](T a, T b) -> bool { return (a < b) | (a > b); }, a, b);
    return t.apply([](T a, T b) -> bool { return (a <= b) | (a > b); }, a, b);
  };
  const Slot holds = type.kind == 'f' ? with_float(type, define) : with_integer(type, define);
  return test->inverted ? t.apply([](u32 a) { return ~a; }, holds) : holds;
}

Slot selected(Translator& t, Type type, Slot if_true, Slot if_false, Slot predicate) {
  return with_bits(type, [&]<class T>() {
    return t.apply([](T a, T b, u32 p) { return p != 0 ? a : b; }, if_true, if_false, predicate);
  });
}

// `setp` gives a predicate, and may give its opposite too. `set` gives a number.
void compare(Translator& t) {
  const Type result = t.mnemonic() == "set" ? t.take_type() : kPredicate;
  const Slot holds = compared(t, t.take_type());
  const int joining = t.take_any({"and", "or", "xor"});
  const auto joined = [&](Slot value) {
    if (joining < 0) return value;
    return t.apply(
        [](u32 a, u32 b, u32 how) { return how == 0   ? a & b
                                           : how == 1 ? a | b
                                                      : a ^ b; }, value,
        t.read(3, kPredicate), t.constant(joining));
  };
  const Operand& to = t.operand(0);
  if (to.kind == Operand::pair) {
    const Slot first = joined(holds), second = joined(t.apply([](u32 a) { return ~a; }, holds));
    return t.write(to.parts[0], result, first), t.write(to.parts[1], result, second);
  }
  t.require(result.bits <= 32 && result.kind != 'h');
  if (result.kind != 'f') return t.write(result, joined(holds));
  t.write(result, selected(t, result, t.constant(result == kF32 ? 0x3F800000 : 0x3C00),
                           t.constant(0), joined(holds)));
}

void select(Translator& t) {
  const Type type = t.take_type();
  const Slot a = t.read(1, type), b = t.read(2, type);
  if (t.mnemonic() == "selp") return t.write(type, selected(t, type, a, b, t.read(3, kPredicate)));
  const Type test = t.take_type();
  const Slot c = FloatModes(t).read(3, test);
  t.write(type, selected(t, type, a, b,
                         test == kF32 ? t.apply([](float c) { return c >= 0; }, c)
                                      : t.apply([](s32 c) { return c >= 0; }, c)));
}

}  // namespace

Definition moving_instruction(std::string_view mnemonic) {
  return among({{"mov", move}, {"cvt", convert}, {"setp set", compare}, {"selp slct", select}},
               mnemonic);
}

}  // namespace mandelbench::sim
