// `f32x2`: a number as the sum of two floats, with about 46 bits. The operations are Dekker's and
// Knuth's, and their order is part of the contract in docs/arithmetic.md.
#pragma once

#include <type_traits>

#include "fractal/number.hpp"

namespace mandelbench {

struct FloatPair {
  float high;
  float low;  // at most half a unit in the last place of `high`

  FloatPair() = default;
  MB_INLINE constexpr FloatPair(float high, float low) : high(high), low(low) {}
  MB_INLINE constexpr FloatPair(double value)
      : high(static_cast<float>(value)),
        low(static_cast<float>(value - static_cast<float>(value))) {}
  MB_INLINE explicit operator float() const { return high; }

  // For |a| >= |b|.
  static MB_INLINE FloatPair renormalized(float a, float b) {
    const float sum = a + b;
    return {sum, b - (sum - a)};
  }

  // The rounded product of the high parts, and nearly all that it leaves out.
  static MB_INLINE FloatPair product(FloatPair a, FloatPair b) {
    const float p = a.high * b.high;
    return {p, ::fmaf(a.low, b.high, ::fmaf(a.high, b.low, ::fmaf(a.high, b.high, -p)))};
  }

  friend MB_INLINE FloatPair operator+(FloatPair a, FloatPair b) {
    const float sum = a.high + b.high;
    const float from_b = sum - a.high;
    const float error = (a.high - (sum - from_b)) + (b.high - from_b);
    return renormalized(sum, error + (a.low + b.low));
  }
  // The value of a + a, whose first sum has no error, in four operations for eleven.
  friend MB_INLINE FloatPair twice(FloatPair a) {
    const float high = a.high + a.high;
    const float sum = ::fmaf(2, a.low, high);
    return {sum, ::fmaf(2, a.low, high - sum)};
  }
  friend MB_INLINE FloatPair operator-(FloatPair a) { return {-a.high, -a.low}; }
  friend MB_INLINE FloatPair operator-(FloatPair a, FloatPair b) { return a + -b; }
  friend MB_INLINE FloatPair operator*(FloatPair a, FloatPair b) {
    const FloatPair p = product(a, b);
    return renormalized(p.high, p.low);
  }
  friend MB_INLINE FloatPair mul_add(FloatPair a, FloatPair b, FloatPair c) {
    return product(a, b) + c;
  }
  friend MB_INLINE FloatPair neg_mul_add(FloatPair a, FloatPair b, FloatPair c) {
    return product(-a, b) + c;
  }

  friend MB_INLINE bool operator==(FloatPair a, FloatPair b) {
    return a.high == b.high && a.low == b.low;
  }
  friend MB_INLINE bool operator<(FloatPair a, FloatPair b) {
    return a.high < b.high || (a.high == b.high && a.low < b.low);
  }
  friend MB_INLINE bool operator<=(FloatPair a, FloatPair b) {
    return a.high < b.high || (a.high == b.high && a.low <= b.low);
  }
};

// The float operations in one orbit step without its test, which has four in f32.
inline constexpr int kFloatPairStepOperations = 49;

template <class T>
inline constexpr bool kIsFloatPair = std::is_same_v<T, FloatPair>;

}  // namespace mandelbench
