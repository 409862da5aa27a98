// Integer arithmetic and logic. 16-bit operands come extended to 32 bits.
#include "simulator/translator.hpp"

namespace mandelbench::sim {
namespace {

__extension__ using s128 = __int128;
__extension__ using u128 = unsigned __int128;

template <class T>
constexpr u32 kBits = 8 * sizeof(T);
template <class T>
using Unsigned = std::make_unsigned_t<T>;

// An instruction of two operands and a result of one type, for a generic lambda.
template <bool kSigned, class Function>
void binary(Translator& t, Function /*of_one_lane*/) {
  const Type type = t.take_type();
  const Slot a = t.read(1, type), b = t.read(2, type);
  const auto define = [&]<class T>() {
    return t.apply([](T a, T b) -> T { return Function()(a, b); }, a, b);
  };
  if constexpr (kSigned) t.write(type, with_integer(type, define));
  if constexpr (!kSigned) t.write(type, with_bits(type, define));
}

Slot saturated(Translator& t, Slot a, Slot b, bool subtract) {
  return t.apply(
      [](s32 a, s32 b, s32 sign) {
        return static_cast<s32>(std::clamp<s64>(a + s64{b} * sign, INT32_MIN, INT32_MAX));
      },
      a, b, t.constant(subtract ? -1 : 1));
}

// The carry is 0 or 1. After a subtraction it is the borrow.
Slot sum(Translator& t, Type type, Slot a, Slot b, bool subtract) {
  if (type == Type{'s', 32} && t.take("sat")) return saturated(t, a, b, subtract);
  const bool carry_in = t.mnemonic().ends_with('c'), carry_out = t.take("cc");
  return with_bits(type, [&]<class T>() {
    const auto plain = [&](Slot a, Slot b) {
      return subtract ? t.apply([](T a, T b) { return a - b; }, a, b)
                      : t.apply([](T a, T b) { return a + b; }, a, b);
    };
    Slot result = plain(a, b);
    if (carry_in) result = plain(result, t.resized(kCarry, kU32, type.bits == 64));
    if (!carry_out) return result;
    const Slot carry = carry_in ? kCarry : t.constant(0);
    t.copy(kCarry,
           subtract
               ? t.apply([](T a, T b, u32 in) -> u32 { return a < b || (a == b && in != 0); }, a, b,
                         carry)
               : t.apply([](T a, T sum, u32 in) -> u32 { return sum < a || (sum == a && in != 0); },
                         a, result, carry));
    return result;
  });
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
    return t.apply([](u64 a, u64 b, u32 by) { return static_cast<u32>(a * b >> by); }, a, b,
                   t.constant(part == kHigh ? 16 : 0));
  }
  if (part == kLow || type.bits == 16) {
    const Slot low =
        with_bits(type, [&]<class T>() { return t.apply([](T a, T b) { return a * b; }, a, b); });
    return part == kHigh ? t.apply([](u32 a) { return a >> 16; }, low) : low;
  }
  t.require(part == kHigh || type.bits == 32);
  return with_integer(type, [&]<class T>() {
    using Twice =
        std::conditional_t<sizeof(T) == 4, std::conditional_t<std::is_signed_v<T>, s64, u64>,
                           std::conditional_t<std::is_signed_v<T>, s128, u128>>;
    if constexpr (sizeof(T) == 4) {
      if (part == kWhole) return t.apply([](T a, T b) { return Twice{a} * b; }, a, b);
    }
    return t.apply([](T a, T b) { return static_cast<T>(Twice{a} * b >> kBits<T>); }, a, b);
  });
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
template <class T>
T low_bits(u32 count) {
  return shifted_left<T>(1, count) - 1;
}

void shift(Translator& t) {
  const Type type = t.take_type();
  const Slot a = t.read(1, type), by = t.read(2, kU32);
  t.write(type, t.mnemonic() == "shl"
                    ? with_bits(type,
                                [&]<class T>() {
                                  return t.apply([](T a, u32 by) { return shifted_left(a, by); }, a,
                                                 by);
                                })
                    : with_integer(type, [&]<class T>() {
                        return t.apply([](T a, u32 by) { return shifted_right(a, by); }, a, by);
                      }));
}

// A count of bits, with `.clamp` or `.wrap`.
Slot limited(Translator& t, bool clamp, Slot count) {
  return clamp ? t.apply([](u32 a) { return std::min(a, 32U); }, count)
               : t.apply([](u32 a) { return a & 31; }, count);
}

void funnel_shift(Translator& t) {
  const Type type = t.take_type();
  const Slot by = limited(t, t.take_any({"wrap", "clamp"}) == 1, t.read(3, kU32));
  const Slot low = t.read(1, type), high = t.read(2, type);
  t.write(type,
          t.apply(
              [](u32 low, u32 high, u32 by, u32 left) {
                return static_cast<u32>((u64{high} << 32 | low) >> (left != 0 ? 32 - by : by));
              },
              low, high, by, t.constant(t.take_any({"r", "l"}))));
}

void unary(Translator& t) {
  const Type type = t.take_type();
  const Slot a = t.read(1, type);
  const std::string_view name = t.mnemonic();
  const bool counts = name == "popc" || name == "clz" || name == "bfind";
  t.write(counts ? kU32 : type, with_bits(type, [&]<class T>() {
            if (name == "not") return t.apply([](T a) { return ~a; }, a);
            if (name == "cnot") return t.apply([](T a) -> T { return a == 0; }, a);
            if (name == "neg") return t.apply([](T a) { return -a; }, a);
            if (name == "abs")
              return t.apply([](T a) { return a >> (kBits<T> - 1) != 0 ? -a : a; }, a);
            if (name == "popc") return t.apply([](T a) { return std::popcount(a); }, a);
            if (name == "clz") return t.apply([](T a) { return std::countl_zero(a); }, a);
            if (name == "brev") {
              return t.apply(
                  [](T a) {
                    T reversed = 0;
                    for (u32 bit = 0; bit < kBits<T>; ++bit, a >>= 1)
                      reversed = reversed << 1 | (a & 1);
                    return reversed;
                  },
                  a);
            }
            return t.apply(
                [](T a, u32 is_signed, u32 as_shift) -> u32 {
                  const u32 zeros =
                      std::countl_zero(is_signed != 0 && a >> (kBits<T> - 1) != 0 ? ~a : a);
                  return zeros == kBits<T> ? ~0U : as_shift != 0 ? zeros : kBits<T> - 1 - zeros;
                },
                a, t.constant(type.kind == 's'), t.constant(t.take("shiftamt")));
          }));
}

void extract_field(Translator& t) {
  const Type type = t.take_type();
  const Slot a = t.read(1, type), first = t.read(2, {'u', 8}), length = t.read(3, {'u', 8});
  t.write(type, with_integer(type, [&]<class T>() {
            return t.apply(
                [](T a, u32 first, u32 length) -> T {
                  const u32 spare = kBits<T> - std::min(length, kBits<T>);
                  return shifted_right<T>(shifted_left<Unsigned<T>>(shifted_right(a, first), spare),
                                          spare);
                },
                a, first, length);
          }));
}

void insert_field(Translator& t) {
  const Type type = t.take_type();
  const Slot field = t.read(1, type), base = t.read(2, type), first = t.read(3, {'u', 8}),
             length = t.read(4, {'u', 8});
  t.write(type, with_bits(type, [&]<class T>() {
            return t.apply(
                [](T field, T base, u32 first, u32 length) {
                  const T mask = shifted_left(low_bits<T>(length), first);
                  return (base & ~mask) | (shifted_left(field, first) & mask);
                },
                field, base, first, length);
          }));
}

// An instruction whose operands all have 32 bits.
template <std::size_t... kOperand>
void on_words(Translator& t, auto of_one_lane) {
  t.require(t.take_type().bits == 32);
  t.write(kU32, t.apply(of_one_lane, t.read(kOperand, kU32)...));
}

void dot_product(Translator& t) {
  const u32 first_signed = t.take_type().kind == 's',
            signs = first_signed + 2 * (t.take_type().kind == 's');
  const Slot a = t.read(1, kU32), b = t.read(2, kU32), c = t.read(3, kU32);
  t.write(kU32, t.apply(
                    [](u32 a, u32 b, u32 sum, u32 signs) {
                      const auto byte = [](u32 word, u32 is_signed) -> u32 {
                        return (word & 0xFF) - (is_signed != 0 ? (word & 0x80) << 1 : 0);
                      };
                      for (int i = 0; i < 4; ++i, a >>= 8, b >>= 8)
                        sum += byte(a, signs & 1) * byte(b, signs & 2);
                      return sum;
                    },
                    a, b, c, t.constant(signs)));
}

}  // namespace

Definition integer_instruction(std::string_view mnemonic) {
  using T = Translator;
  return among(
      {
          {"add addc sub subc", add_or_subtract},
          {"mul mad madc mul24 mad24", multiply},
          {"div", [](T& t) { binary<true>(t, [](auto a, auto b) { return quotient(a, b); }); }},
          {"rem",
           [](T& t) {
             binary<true>(t, []<class N>(N a, N b) { return a - Unsigned<N>(quotient(a, b)) * b; });
           }},
          {"min", [](T& t) { binary<true>(t, [](auto a, auto b) { return a < b ? a : b; }); }},
          {"max", [](T& t) { binary<true>(t, [](auto a, auto b) { return a < b ? b : a; }); }},
          {"and", [](T& t) { binary<false>(t, std::bit_and()); }},
          {"or", [](T& t) { binary<false>(t, std::bit_or()); }},
          {"xor", [](T& t) { binary<false>(t, std::bit_xor()); }},
          {"not cnot neg abs popc clz brev bfind", unary},
          {"shl shr", shift},
          {"shf", funnel_shift},
          {"bfe", extract_field},
          {"bfi", insert_field},
          {"dp4a", dot_product},
          {"sad",
           [](T& t) {
             const Type type = t.take_type();
             const Slot a = t.read(1, type), b = t.read(2, type), c = t.read(3, type);
             t.write(type, with_integer(type, [&]<class N>() {
                       return t.apply(
                           [](N a, N b, Unsigned<N> c) { return a < b ? c + b - a : c + a - b; }, a,
                           b, c);
                     }));
           }},
          {"lop3",
           [](T& t) {
             on_words<1, 2, 3, 4>(t, [](u32 a, u32 b, u32 c, u32 table) {
               u32 result = 0;
               for (u32 row = 0; row < 8; ++row)
                 result |= -(table >> row & 1) & (a ^ ((row >> 2 & 1) - 1)) &
                           (b ^ ((row >> 1 & 1) - 1)) & (c ^ ((row & 1) - 1));
               return result;
             });
           }},
          {"prmt",
           [](T& t) {
             on_words<1, 2, 3>(t, [](u32 a, u32 b, u32 choices) {
               u32 result = 0;
               for (u32 i = 0; i < 4; ++i, choices >>= 4) {
                 const u32 byte = (u64{b} << 32 | a) >> 8 * (choices & 7) & 0xFF;
                 result |= ((choices & 8) != 0 ? (byte >> 7) * 0xFF : byte) << 8 * i;
               }
               return result;
             });
           }},
          {"fns",
           [](T& t) {
             on_words<1, 2, 3>(t, [](u32 mask, u32 bit, s32 offset) {
               s64 left = std::abs(s64{offset});
               for (; bit<32; bit += offset> 0 ? 1 : -1) {
                 if ((mask >> bit & 1) != 0 && --left <= 0) return bit;
                 if (offset == 0) break;
               }
               return ~0U;
             });
           }},
      },
      mnemonic);
}

}  // namespace mandelbench::sim
