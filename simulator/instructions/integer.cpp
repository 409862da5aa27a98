// Integer arithmetic and logic. 16-bit operands come extended to 32 bits.
#include "simulator/translator/translator.hpp"

namespace mandelbench::sim {
namespace {

__extension__ using s128 = __int128;
__extension__ using u128 = unsigned __int128;

template <class T>
constexpr u32 kBits = 8 * sizeof(T);
template <class T>
using Unsigned = std::make_unsigned_t<T>;

// A card subtracts by adding ~b and 1, so its carry is then the opposite of the borrow that the
// PTX manual speaks of. NVIDIA's own 128-bit division mixes the two, and counts on that.
Slot sum(Translator& t, Type type, Slot a, Slot b, bool subtract) {
  if (type == Type{'s', 32} && t.take("sat")) {
    return t.apply({a, b, t.constant(subtract ? -1 : 1)}, [](s32 a, s32 b, s32 sign) {
      return static_cast<s32>(std::clamp<s64>(a + s64{b} * sign, INT32_MIN, INT32_MAX));
    });
  }
  const auto plus = []<class T>(T a, T b) { return a + b; };
  const bool carries_in = t.mnemonic().ends_with('c'), carries_out = t.take("cc");
  if (!carries_in && !carries_out)
    return subtract ? t.on_bits(type, {a, b}, []<class T>(T a, T b) { return a - b; })
                    : t.on_bits(type, {a, b}, plus);
  if (subtract) b = t.on_bits(type, {b}, []<class T>(T b) { return ~b; });
  const Slot carry = carries_in ? kCarry : t.constant(subtract ? 1 : 0);
  const Slot result =
      t.on_bits(type, {a, b, carry}, []<class T>(T a, T b, u32 in) { return a + b + in; });
  const auto wraps = []<class T>(T sum, T a, u32 in) -> u32 {
    return sum < a || (sum == a && in != 0);
  };
  if (carries_out) t.copy(kCarry, t.on_bits(type, {result, a, carry}, wraps));
  return result;
}

void add_or_subtract(Translator& t) {
  const Type type = t.take_type();
  const Slot a = t.read(1, type), b = t.read(2, type);
  t.write(type, sum(t, type, a, b, t.mnemonic().starts_with("sub")));
}

Slot product(Translator& t, Type type, int part, Slot a, Slot b) {
  enum { kLow, kHigh, kWhole };
  if (t.mnemonic().ends_with("24")) {
    t.require(part != kWhole && type.bits == 32);
    a = t.resized(a, {type.kind, 24}, true), b = t.resized(b, {type.kind, 24}, true);
    return t.apply({a, b, t.constant(part == kHigh ? 16 : 0)},
                   [](u64 a, u64 b, u32 by) { return static_cast<u32>(a * b >> by); });
  }
  if (part == kLow || type.bits == 16) {
    const Slot low = t.on_bits(type, {a, b}, []<class T>(T a, T b) { return a * b; });
    return part == kHigh ? t.apply({low}, [](u32 a) { return a >> 16; }) : low;
  }
  if (type.bits == 32) {
    const Slot whole = type.kind == 's' ? t.apply({a, b}, [](s32 a, s32 b) { return s64{a} * b; })
                                        : t.apply({a, b}, [](u32 a, u32 b) { return u64{a} * b; });
    return part == kWhole ? whole : t.apply({whole}, [](u64 a) -> u32 { return a >> 32; });
  }
  t.require(part == kHigh);
  if (type.kind == 's')
    return t.apply({a, b}, [](s64 a, s64 b) -> s64 { return s128{a} * b >> 64; });
  return t.apply({a, b}, [](u64 a, u64 b) -> u64 { return u128{a} * b >> 64; });
}

void multiply(Translator& t) {
  Type type = t.take_type();
  const int part = t.take_any({"lo", "hi", "wide"});
  t.require(part >= 0);
  const Slot a = t.read(1, type), b = t.read(2, type);
  Slot result = product(t, type, part, a, b);
  if (part == 2) type.bits *= 2;
  if (t.mnemonic().starts_with("mad")) result = sum(t, type, result, t.read(3, type), false);
  t.write(type, result);
}

// A card does not trap. What it gives for a divisor of 0 is not specified.
template <class T>
T quotient(T a, T b) {
  if (b == 0) return ~T{0};
  return std::is_signed_v<T> && b == T(-1) ? T(-Unsigned<T>(a)) : a / b;
}

// Bits that are shifted past the width are gone, which C++ leaves undefined.
template <class T>
T shifted_left(T a, u32 by) {
  return by < kBits<T> ? a << by : 0;
}
template <class T>
T shifted_right(T a, u32 by) {
  return by < kBits<T> || std::is_signed_v<T> ? a >> std::min(by, kBits<T> - 1) : 0;
}

Slot binary_result(Translator& t, Type type) {
  const std::string_view name = t.mnemonic();
  const Slot a = t.read(1, type), b = t.read(2, name.starts_with("sh") ? kU32 : type);
  if (name == "and") return t.on_bits(type, {a, b}, []<class T>(T a, T b) { return a & b; });
  if (name == "or") return t.on_bits(type, {a, b}, []<class T>(T a, T b) { return a | b; });
  if (name == "xor") return t.on_bits(type, {a, b}, []<class T>(T a, T b) { return a ^ b; });
  if (name == "shl")
    return t.on_bits(type, {a, b}, []<class T>(T a, u32 by) { return shifted_left(a, by); });
  if (name == "shr")
    return t.on_integers(type, {a, b}, []<class T>(T a, u32 by) { return shifted_right(a, by); });
  if (name == "min")
    return t.on_integers(type, {a, b}, []<class T>(T a, T b) { return a < b ? a : b; });
  if (name == "max")
    return t.on_integers(type, {a, b}, []<class T>(T a, T b) { return a < b ? b : a; });
  if (name == "div")
    return t.on_integers(type, {a, b}, []<class T>(T a, T b) { return quotient(a, b); });
  if (name == "rem")
    return t.on_integers(type, {a, b},
                         []<class T>(T a, T b) { return a - Unsigned<T>(quotient(a, b)) * b; });
  return t.on_integers(type, {a, b, t.read(3, type)}, []<class T>(T a, T b, Unsigned<T> sum) {
    return a < b ? sum + b - a : sum + a - b;
  });
}

Slot unary_result(Translator& t, Type type) {
  const std::string_view name = t.mnemonic();
  const Slot a = t.read(1, type);
  if (name == "not") return t.on_bits(type, {a}, []<class T>(T a) { return ~a; });
  if (name == "cnot") return t.on_bits(type, {a}, []<class T>(T a) -> T { return a == 0; });
  if (name == "neg") return t.on_bits(type, {a}, []<class T>(T a) { return -a; });
  if (name == "abs")
    return t.on_bits(type, {a}, []<class T>(T a) { return a > ~T{0} / 2 ? -a : a; });
  return t.on_bits(type, {a}, []<class T>(T a) {
    T reversed = 0;
    for (u32 bit = 0; bit < kBits<T>; ++bit, a >>= 1) reversed = reversed << 1 | (a & 1);
    return reversed;
  });
}

Slot bit_count(Translator& t, Type type) {
  const Slot a = t.read(1, type);
  if (t.mnemonic() == "popc")
    return t.on_bits(type, {a}, []<class T>(T a) { return std::popcount(a); });
  if (t.mnemonic() == "clz")
    return t.on_bits(type, {a}, []<class T>(T a) { return std::countl_zero(a); });
  return t.on_integers(type, {a, t.constant(t.take("shiftamt"))}, []<class T>(T a, u32 as_shift) {
    const u32 zeros = std::countl_zero<Unsigned<T>>(a < T{1} && a != 0 ? ~a : a);
    return zeros == kBits<T> ? ~0U : as_shift != 0 ? zeros : kBits<T> - 1 - zeros;
  });
}

// A number of bits, with `.clamp` or `.wrap`.
Slot limited(Translator& t, bool clamps, std::size_t operand) {
  if (!clamps) return t.read(operand, {'u', 5});
  return t.apply({t.read(operand, kU32)}, [](u32 a) { return std::min(a, 32U); });
}

Slot bit_mask(Translator& t, Type /*type*/) {
  const bool clamps = t.take_any({"wrap", "clamp"}) == 1;
  return t.apply({limited(t, clamps, 1), limited(t, clamps, 2)},
                 [](u32 first, u32 bits) -> u32 { return ((u64{1} << bits) - 1) << first; });
}

Slot funnel_shift(Translator& t, Type type) {
  const Slot low = t.read(1, type), high = t.read(2, type);
  const Slot by = limited(t, t.take_any({"wrap", "clamp"}) == 1, 3);
  const Slot leftwards = t.constant(t.take_any({"r", "l"}));
  return t.apply({low, high, by, leftwards}, [](u32 low, u32 high, u32 by, u32 leftwards) -> u32 {
    return (u64{high} << 32 | low) >> (leftwards != 0 ? 32 - by : by);
  });
}

Slot extracted_field(Translator& t, Type type) {
  const Slot a = t.read(1, type), first = t.read(2, {'u', 8}), length = t.read(3, {'u', 8});
  return t.on_integers(type, {a, first, length}, []<class T>(T a, u32 first, u32 length) {
    const u32 spare = kBits<T> - std::min(length, kBits<T>);
    return shifted_right<T>(shifted_left<Unsigned<T>>(shifted_right(a, first), spare), spare);
  });
}

Slot inserted_field(Translator& t, Type type) {
  const Slot a = t.read(1, type), b = t.read(2, type), at = t.read(3, {'u', 8});
  return t.on_bits(type, {a, b, at, t.read(4, {'u', 8})}, []<class T>(T a, T b, u32 at, u32 bits) {
    const T mask = shifted_left<T>(shifted_left<T>(1, bits) - 1, at);
    return (b & ~mask) | (shifted_left(a, at) & mask);
  });
}

// Its three operands all have 32 bits.
Slot word_result(Translator& t, Type type) {
  t.require(type.bits == 32);
  const Slot a = t.read(1, kU32), b = t.read(2, kU32), c = t.read(3, kU32);
  if (t.mnemonic() == "lop3") {
    return t.apply({a, b, c, t.read(4, kU32)}, [](u32 a, u32 b, u32 c, u32 table) {
      u32 result = 0;
      for (u32 row = 0; row < 8; ++row, table >>= 1)
        result |= -(table & 1) & (row & 4 ? a : ~a) & (row & 2 ? b : ~b) & (row & 1 ? c : ~c);
      return result;
    });
  }
  if (t.mnemonic() == "prmt") {
    return t.apply({a, b, c}, [](u32 a, u32 b, u32 choices) {
      u32 result = 0;
      for (u32 i = 0; i < 4; ++i, choices >>= 4) {
        const u32 byte = (u64{b} << 32 | a) >> 8 * (choices & 7) & 0xFF;
        result |= ((choices & 8) != 0 ? (byte >> 7) * 0xFF : byte) << 8 * i;
      }
      return result;
    });
  }
  if (t.mnemonic() == "dp4a") {
    const Slot signs =
        t.constant((type.kind == 's' ? 0x80 : 0) | (t.take_type().kind == 's' ? 0x8000 : 0));
    return t.apply({a, b, c, signs}, [](u32 a, u32 b, u32 sum, u32 signs) {
      const auto byte = [](u32 word, u32 sign) { return (word & 0xFF) - 2 * (word & sign & 0x80); };
      for (int i = 0; i < 32; i += 8) sum += byte(a >> i, signs) * byte(b >> i, signs >> 8);
      return sum;
    });
  }
  return t.apply({a, b, c}, [](u32 mask, u32 bit, s32 offset) {
    const u32 step = offset == 0 ? 32 : offset > 0 ? 1 : -1;
    for (s64 left = std::abs(s64{offset}); bit < 32; bit += step) {
      if ((mask >> bit & 1) != 0 && --left <= 0) return bit;
    }
    return ~0U;
  });
}

template <Slot (*kMeaning)(Translator&, Type)>
void of_one_type(Translator& t) {
  const Type type = t.take_type();
  t.write(type, kMeaning(t, type));
}

}  // namespace

Definition integer_instruction(std::string_view mnemonic) {
  return among(
      {{"add addc sub subc", add_or_subtract},
       {"mul mad madc mul24 mad24", multiply},
       {"and or xor shl shr min max div rem sad", of_one_type<binary_result>},
       {"not cnot neg abs brev", of_one_type<unary_result>},
       {"popc clz bfind", [](Translator& t) { t.write(kU32, bit_count(t, t.take_type())); }},
       {"shf", of_one_type<funnel_shift>},
       {"bmsk", of_one_type<bit_mask>},
       {"bfe", of_one_type<extracted_field>},
       {"bfi", of_one_type<inserted_field>},
       {"lop3 prmt dp4a fns", of_one_type<word_result>}},
      mnemonic);
}

}  // namespace mandelbench::sim
