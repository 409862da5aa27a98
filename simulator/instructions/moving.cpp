// Moves, conversions, comparisons and selections, which take integers and floats alike.
#include "simulator/instructions/floats.hpp"
#include "support/text.hpp"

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
    whole = t.on_bits(type, {whole, next, by},
                      []<class T>(T whole, u32 next, u32 by) { return whole | T{next} << by; });
  }
  if (to.empty()) t.write(type, whole);
  for (std::size_t i = 0; i < to.size(); ++i) {
    if (to[i].text == "_") continue;
    if (wide && part.bits == 32) {
      t.write(to[i], part, i == 0 ? t.resized(whole, part, false) : t.apply({whole}, [](u64 a) {
        return static_cast<u32>(a >> 32);
      }));
      continue;
    }
    const Slot by = t.constant(i * part.bits);
    t.write(to[i], part, t.on_bits(type, {whole, by}, []<class T>(T whole, u32 by) {
      return static_cast<u32>(whole >> by);
    }));
  }
}

u64 lowest_of(Type type) { return type.kind == 's' ? ~u64{0} << (type.bits - 1) : 0; }
u64 highest_of(Type type) { return ~u64{0} >> (64 - type.bits + (type.kind == 's' ? 1 : 0)); }

Slot integer_to_integer(Translator& t, Type to, Type from) {
  Slot value = t.read(1, from);
  if (t.take("sat")) {
    value = t.apply({t.resized(value, from, true), t.constant(from.kind == 's'),
                     t.constant(lowest_of(to), true), t.constant(highest_of(to), true)},
                    [](u64 a, u32 is_signed, s64 lowest, u64 highest) -> u64 {
                      return is_signed != 0 && static_cast<s64>(a) < 0 ? std::max<s64>(a, lowest)
                                                                       : std::min(a, highest);
                    });
    from.bits = 64;
  }
  return t.resized(value, {from.kind, std::max(from.bits, 32)}, to.bits == 64);
}

// It saturates. NaN gives 0 between types of up to 32 bits, and otherwise the top bit alone.
Slot float_to_integer(Translator& t, Type to, Type from, Slot value) {
  const u64 for_nan = to.bits == 64 || from.bits == 64 ? u64{1} << (to.bits - 1) : 0;
  const Translator::Inputs inputs{value, t.constant(lowest_of(to), true),
                                  t.constant(highest_of(to), true), t.constant(for_nan, true)};
  value = t.on_floats(from, inputs, []<class T>(T a, s64 lowest, u64 highest, u64 for_nan) -> u64 {
    if (std::isnan(a)) return for_nan;
    if (a < 0) return a <= static_cast<T>(lowest) ? lowest : static_cast<s64>(a);
    return a >= static_cast<T>(highest) ? highest : static_cast<u64>(a);
  });
  return t.resized(value, {to.kind, std::max(to.bits, 32)}, to.bits == 64);
}

template <class To>
Slot to_float(Translator& t, Type from, Slot value) {
  if (from.kind == 'f')
    return t.on_floats(from, {value}, []<class T>(T a) { return canonical(static_cast<To>(a)); });
  // The host's own conversion of an unsigned number can give -0 when it rounds down.
  return t.on_integers(from, {value}, []<class T>(T a) { return a == 0 ? 0 : static_cast<To>(a); });
}

void convert(Translator& t) {
  const Type to = t.take_type(), from = t.take_type();
  t.require(to.kind != 'h' && from.kind != 'h');
  if (to.kind != 'f' && from.kind != 'f') return t.write(to, integer_to_integer(t, to, from));
  const FloatModes modes(t);
  Slot value = from.kind == 'f' ? modes.read(1, from) : t.read(1, from);
  if (const int mode = t.take_any({"rni", "rzi", "rmi", "rpi"}); mode >= 0) {
    if (mode == 0)
      value = t.on_floats(from, {value}, []<class T>(T a) { return std::nearbyint(a); });
    if (mode == 1) value = t.on_floats(from, {value}, []<class T>(T a) { return std::trunc(a); });
    if (mode == 2) value = t.on_floats(from, {value}, []<class T>(T a) { return std::floor(a); });
    if (mode == 3) value = t.on_floats(from, {value}, []<class T>(T a) { return std::ceil(a); });
  }
  if (to.kind != 'f') return t.write(to, float_to_integer(t, to, from, value));
  t.write(to, modes.rounded(to, [&] {
    return to == kF32 ? to_float<float>(t, from, value) : to_float<double>(t, from, value);
  }));
}

// Each test is one of these relations, perhaps of the swapped operands (<), and perhaps inverted
// (!).
Slot compared(Translator& t, Type type) {
  const int test = t.take_any({"eq", "ne", "lt", "le", "gt", "ge", "lo", "ls", "hi", "hs", "num",
                               "equ", "neu", "ltu", "leu", "gtu", "geu", "nan"});
  t.require(test >= 0 && type.kind != 'h');
  const std::string meaning =
      split("eq ne lt le <lt <le lt le <lt <le num !ne !eq !<le !<lt !le !lt !num", ' ')[test];
  const FloatModes modes(t);
  Slot a = type.kind == 'f' ? modes.read(1, type) : t.read(1, type);
  Slot b = type.kind == 'f' ? modes.read(2, type) : t.read(2, type);
  if (meaning.find('<') != std::string::npos) std::swap(a, b);
  Slot holds = kNoSlot;
  const auto define = [&](std::string_view relation, auto f) {
    if (meaning.ends_with(relation))
      holds = type.kind == 'f' ? t.on_floats(type, {a, b}, f) : t.on_integers(type, {a, b}, f);
  };
  define("eq", []<class T>(T a, T b) { return a == b; });
  define("lt", []<class T>(T a, T b) { return a < b; });
  define("le", []<class T>(T a, T b) { return a <= b; });
  define("ne", []<class T>(T a, T b) -> bool { return (a < b) | (a > b); });
  define("num", []<class T>(T a, T b) -> bool { return (a <= b) | (a > b); });
  return meaning[0] == '!' ? t.apply({holds}, [](u32 a) { return ~a; }) : holds;
}

Slot selected(Translator& t, Type type, Slot if_true, Slot if_false, Slot predicate) {
  return t.on_bits(type, {if_true, if_false, predicate},
                   []<class T>(T a, T b, u32 p) { return p != 0 ? a : b; });
}

// `setp` gives a predicate, and may give its opposite too. `set` gives a number.
void compare(Translator& t) {
  const Type result = t.mnemonic() == "set" ? t.take_type() : kPredicate;
  const Slot holds = compared(t, t.take_type());
  const int joining = t.take_any({"and", "or", "xor"});
  const auto joined = [&](Slot value) {
    if (joining < 0) return value;
    return t.apply({value, t.read(3, kPredicate), t.constant(joining)}, [](u32 a, u32 b, u32 how) {
      return how == 0 ? a & b : how == 1 ? a | b : a ^ b;
    });
  };
  const Operand& to = t.operand(0);
  if (to.kind == Operand::pair) {
    const Slot first = joined(holds), second = joined(t.apply({holds}, [](u32 a) { return ~a; }));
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
                         test == kF32 ? t.apply({c}, [](float c) { return c >= 0; })
                                      : t.apply({c}, [](s32 c) { return c >= 0; })));
}

}  // namespace

Definition moving_instruction(std::string_view mnemonic) {
  return among({{"mov", move}, {"cvt", convert}, {"setp set", compare}, {"selp slct", select}},
               mnemonic);
}

}  // namespace mandelbench::sim
