// Floating-point arithmetic. What a card approximates is rounded correctly here.
#include <cfenv>

#include "simulator/instructions/floats.hpp"

namespace mandelbench::sim {
namespace {

void set_rounding(const Op& op, std::byte* /*registers*/, Warp& /*warp*/) {
  std::fesetround(std::array{FE_TONEAREST, FE_TOWARDZERO, FE_DOWNWARD, FE_UPWARD}[op.immediate]);
}

double from_half(u32 bits) {
  const int exponent = bits >> 10 & 31, fraction = bits & 1023;
  const double size = exponent == 31 ? (fraction == 0 ? HUGE_VAL : NAN)
                                     : std::ldexp(fraction + (exponent == 0 ? 0 : 1024),
                                                  std::max(exponent, 1) - 25);
  return (bits & 0x8000) != 0 ? -size : size;
}

// In the rounding mode of the moment.
u32 to_half(double value) {
  if (std::isnan(value)) return 0x7FFF;
  const u32 sign = std::signbit(value) ? 0x8000 : 0;
  if (std::isinf(value)) return sign | 0x7C00;
  // This rounds to the largest f16 or to infinity, as all beyond it do.
  value = std::clamp(value, -65535.0, 65535.0);
  const int exponent = std::max(std::ilogb(value), -14);
  return sign | (((exponent + 14) << 10) +
                 static_cast<u32>(std::abs(std::nearbyint(std::ldexp(value, 10 - exponent)))));
}

template <class Function, std::size_t kFirst, std::size_t... kOthers>
struct Canonical {
  template <class T>
  T operator()(T first, std::conditional_t<kOthers != 0, T, void>... others) const {
    return canonical<T>(Function()(first, others...));
  }
};

template <std::size_t... kOperand, class Function>
void arithmetic(Translator& t, Function /*of_one_lane*/) {
  const Type type = t.take_type();
  const FloatModes modes(t);
  t.take_any({"approx", "full"});
  const auto one_half = [&](int half) {
    const Translator::Inputs inputs{modes.read(kOperand, type, half)...};
    return modes.rounded(
        type, [&] { return t.on_floats(type, inputs, Canonical<Function, kOperand...>()); });
  };
  const Slot low = one_half(0);
  t.write(type, type.kind == 'h' ? t.apply({low, one_half(1)},
                                           [](u32 low, u32 high) { return high << 16 | low; })
                                 : low);
}

// A number wins over NaN, and -0 is less than +0.
template <class T>
T extreme(T a, T b, bool largest) {
  if (a == b) return std::signbit(a) == largest ? b : a;
  return std::isnan(a) || (largest ? b > a : b < a) ? b : a;
}

template <bool kLargest>
void min_or_max(Translator& t) {
  t.require(t.operands() == 3);
  if (!t.take("NaN"))
    return arithmetic<1, 2>(t, [](auto a, auto b) { return extreme(a, b, kLargest); });
  arithmetic<1, 2>(t, [](auto a, auto b) {
    return std::isnan(a) || std::isnan(b) ? a + b : extreme(a, b, kLargest);
  });
}

// Only the sign changes, even of a NaN.
void change_sign(Translator& t) {
  const Type type = t.take_type();
  const Slot a = type == kF32 ? FloatModes(t).read(1, type) : t.read(1, type);
  const Slot sign =
      t.constant(type.kind == 'h' ? 0x80008000 : u64{1} << (type.bits - 1), type.bits == 64);
  if (t.mnemonic() == "neg")
    return t.write(type, t.on_bits(type, {a, sign}, []<class T>(T a, T sign) { return a ^ sign; }));
  const bool copies = t.mnemonic() == "copysign";
  const Translator::Inputs inputs{copies ? a : t.constant(0, type.bits == 64),
                                  copies ? t.read(2, type) : a, sign};
  t.write(type, t.on_bits(type, inputs,
                          []<class T>(T a, T b, T sign) { return (a & sign) | (b & ~sign); }));
}

void classify(Translator& t) {
  constexpr u32 kNan = 1, kInfinite = 2, kSubnormal = 4, kNormal = 8;  // 0 counts as normal
  const int test =
      t.take_any({"finite", "infinite", "number", "notanumber", "normal", "subnormal"});
  t.require(test >= 0);
  const Type type = t.take_type();
  const Slot a = t.read(1, type);
  const Slot wanted = t.constant(
      std::array{kSubnormal | kNormal, kInfinite, ~kNan, kNan, kNormal, kSubnormal}[test]);
  t.write(kPredicate, t.on_floats(type, {a, wanted}, []<class T>(T a, u32 wanted) {
    return (wanted & (std::isnan(a)                        ? kNan
                      : std::isinf(a)                      ? kInfinite
                      : std::fpclassify(a) == FP_SUBNORMAL ? kSubnormal
                                                           : kNormal)) != 0;
  }));
}

void divide(Translator& t) {
  // It multiplies by a reciprocal, which is 0 where that would be subnormal.
  if (t.take("approx"))
    return arithmetic<1, 2>(
        t, [](auto a, auto b) { return std::abs(b) > 0x1p126F ? a * (0 * (1 / b)) : a / b; });
  arithmetic<1, 2>(t, std::divides());
}

}  // namespace

FloatModes::FloatModes(Translator& t)
    : t_(t),
      rounding_(t.take_any({"rn", "rz", "rm", "rp"})),
      flushes_(t.take("ftz")),
      saturates_(t.take("sat")) {}

Slot FloatModes::flush(Slot value, Type type) const {
  return flushes_ && type == kF32 ? t_.apply({value}, [](float a) { return flushed(a); }) : value;
}

Slot FloatModes::read(std::size_t operand, Type type, int half) const {
  const Slot value = t_.read(operand, type);
  if (type.kind != 'h' && type.bits != 16) return flush(value, type);
  return t_.apply({value, t_.constant(16 * half)},
                  [](u32 bits, u32 by) { return from_half(bits >> by); });
}

Slot FloatModes::rounded(Type type, const std::function<Slot()>& define) const {
  if (rounding_ > 0) t_.emit({.run = set_rounding, .immediate = rounding_}, 0);
  Slot value = flush(define(), type);
  if (saturates_) {
    value = t_.on_floats(type, {value}, []<class T>(T a) { return a > 0 ? std::min<T>(a, 1) : 0; });
  }
  if (type.kind == 'h' || type.bits == 16)
    value = t_.apply({value}, [](double a) { return to_half(a); });
  if (rounding_ > 0) t_.emit({.run = set_rounding}, 0);
  return value;
}

Definition floating_instruction(std::string_view mnemonic) {
  using T = Translator;
  return among(
      {
          {"add", [](T& t) { arithmetic<1, 2>(t, std::plus()); }},
          {"sub", [](T& t) { arithmetic<1, 2>(t, std::minus()); }},
          {"mul", [](T& t) { arithmetic<1, 2>(t, std::multiplies()); }},
          {"fma mad",
           [](T& t) {
             arithmetic<1, 2, 3>(t, [](auto a, auto b, auto c) { return std::fma(a, b, c); });
           }},
          {"div", divide},
          {"rcp", [](T& t) { arithmetic<1>(t, [](auto a) { return 1 / a; }); }},
          {"sqrt", [](T& t) { arithmetic<1>(t, [](auto a) { return std::sqrt(a); }); }},
          {"rsqrt", [](T& t) { arithmetic<1>(t, [](double a) { return 1 / std::sqrt(a); }); }},
          {"sin", [](T& t) { arithmetic<1>(t, [](double a) { return std::sin(a); }); }},
          {"cos", [](T& t) { arithmetic<1>(t, [](double a) { return std::cos(a); }); }},
          {"tanh", [](T& t) { arithmetic<1>(t, [](double a) { return std::tanh(a); }); }},
          {"lg2", [](T& t) { arithmetic<1>(t, [](double a) { return std::log2(a); }); }},
          {"ex2", [](T& t) { arithmetic<1>(t, [](double a) { return std::exp2(a); }); }},
          {"min", min_or_max<false>},
          {"max", min_or_max<true>},
          {"neg abs copysign", change_sign},
          {"testp", classify},
      },
      mnemonic);
}

}  // namespace mandelbench::sim
