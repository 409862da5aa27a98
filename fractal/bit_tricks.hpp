// Parts of a step that a GPU's integer pipe can do. docs/arithmetic.md says why no count changes.
#pragma once

#include <cstring>

#include "fractal/formula.hpp"

namespace mandelbench {

template <class To, class From>
MB_INLINE To bits_as(const From& from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  memcpy(&to, &from, sizeof to);
  return to;
}

// The sign, the exponent and the first 20 bits of the mantissa.
MB_INLINE std::uint32_t high_word(double a) { return bits_as<std::uint64_t>(a) >> 32; }

// On a GPU, as integers. That tells -0 from 0, which can only delay the finding of a cycle.
template <class T>
MB_INLINE bool same_value(const T& a, const T& b) {
#ifdef __CUDA_ARCH__
  if constexpr (sizeof(T) == 8) return bits_as<std::uint64_t>(a) == bits_as<std::uint64_t>(b);
#endif
  return a == b;
}

// The fused step in three operations: x is doubled by adding one to its exponent.
struct IntegerDoubling : Quadratic<Arithmetic::fused> {
  static MB_INLINE float doubled(float a) {
    return bits_as<float>(bits_as<std::uint32_t>(a) + (1U << 23));
  }
  static MB_INLINE double doubled(double a) {
#ifdef __CUDA_ARCH__
    return __hiloint2double(static_cast<int>(high_word(a) + (1U << 20)),
                            __double2loint(a));  // with no carry
#else
    return bits_as<double>(bits_as<std::uint64_t>(a) + (std::uint64_t{1} << 52));
#endif
  }
  static MB_INLINE FloatPair doubled(FloatPair a) { return twice(a); }

  // A zero or subnormal x gives another tiny number than 2x. That is lost in the rounding of
  // 2xy + b unless b is tiny too, and it does not matter if y stays 0.
  template <class T>
  static MB_INLINE bool is_exact_for(const Complex<T>& z, const Complex<T>& c) {
    if constexpr (kIsFloatPair<T>) {
      return true;
    } else {
      return absolute(c.im) >= T(sizeof(T) == 8 ? 0x1p-800 : 0x1p-64) || (c.im == 0 && z.im == 0);
    }
  }

  template <class T>
  static MB_INLINE Complex<T> step(const Complex<T>& z, const Complex<T>& c) {
    const T re = mul_add(z.re, z.re, neg_mul_add(z.im, z.im, c.re));
    return {re, mul_add(doubled(z.re), z.im, c.im)};
  }
};

// |a| cut to 20 bits of mantissa, and held between 2^-60 and 2^60 so that its square is a float.
MB_INLINE float rough_size(double a) {
  const std::uint32_t word =
      clamped(high_word(a) & 0x7FFFFFFF, (1023U - 60) << 20, (1023U + 60) << 20);
  return bits_as<float>((word - ((1023U - 127) << 20)) << 3);
}

// The escape test with no f64 operation. A rough norm is less than 2^-18 too low.
struct HighWordTest {
  float bound;

  explicit HighWordTest(double radius2) : bound(static_cast<float>(radius2 * (1 - 0x1p-17))) {}

  [[nodiscard]] MB_INLINE bool surely_inside(const Complex<double>& z) const {
    return IntegerDoubling::norm(Complex<float>{rough_size(z.re), rough_size(z.im)}) < bound;
  }
};

}  // namespace mandelbench
