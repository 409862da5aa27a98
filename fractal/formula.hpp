// The orbit step, once, for scalar, vector and device code. docs/arithmetic.md is the contract.
#pragma once

#include "fractal/complex.hpp"
#include "fractal/float_pair.hpp"

namespace mandelbench {

enum class Precision : std::uint8_t { f64, f32, f32x2 };
enum class Arithmetic : std::uint8_t { fused, plain };

// z² + c.
template <Arithmetic kArithmetic>
struct Quadratic {
  static constexpr bool kQuadratic = true;

  MB_INLINE explicit Quadratic(int /*degree*/ = 2) {}

  template <class V>
  static MB_INLINE V norm(const Complex<V>& z) {
    if constexpr (kArithmetic == Arithmetic::fused) {
      return mul_add(z.re, z.re, z.im * z.im);
    } else {
      return z.re * z.re + z.im * z.im;
    }
  }

  template <class V>
  static MB_INLINE Complex<V> step(const Complex<V>& z, const Complex<V>& c) {
    if constexpr (kArithmetic == Arithmetic::fused) {
      // In this order each FMA can overwrite an operand, which saves a register copy.
      const V im = mul_add(twice(z.re), z.im, c.im);
      return {mul_add(z.re, z.re, neg_mul_add(z.im, z.im, c.re)), im};
    } else {
      return {(z.re * z.re - z.im * z.im) + c.re, (z.re + z.re) * z.im + c.im};
    }
  }

  // |f'(z)|² from |z|².
  template <class V>
  static MB_INLINE V squared_slope(const V& norm) {
    return V(4) * norm;
  }
};

// z^degree + c, by squaring and multiplying from the exponent's top bit down.
template <Arithmetic kArithmetic>
struct Power {
  static constexpr bool kQuadratic = false;
  using Square = Quadratic<kArithmetic>;

  int degree;
  int top_bit = 1;

  MB_INLINE explicit Power(int degree) : degree(degree) {
    while (2 * top_bit <= degree) top_bit *= 2;
  }

  template <class V>
  static MB_INLINE V norm(const Complex<V>& z) {
    return Square::norm(z);
  }

  template <class V>
  [[nodiscard]] MB_INLINE Complex<V> step(const Complex<V>& z, const Complex<V>& c) const {
    const Complex<V> zero{V(0), V(0)};
    Complex<V> product = z;
    for (int bit = top_bit / 2; bit > 1; bit /= 2) {
      product = Square::step(product, zero);
      if ((degree & bit) != 0) product = product * z;
    }
    if (degree % 2 == 0) return Square::step(product, c);
    return Square::step(product, zero) * z + c;
  }

  template <class V>
  [[nodiscard]] MB_INLINE V squared_slope(const V& norm) const {
    V slope = V(degree * degree) * norm;
    for (int i = 2; i < degree; ++i) slope = slope * norm;
    return slope;
  }
};

// Calls `body.template operator()<T, kArithmetic>()` with the types that two run-time values name.
// It is for f64 and f32.
template <class Body>
decltype(auto) with_number_type(Precision precision, Arithmetic arithmetic, Body&& body) {
  const bool fused = arithmetic == Arithmetic::fused;
  if (precision == Precision::f64) {
    return fused ? body.template operator()<double, Arithmetic::fused>()
                 : body.template operator()<double, Arithmetic::plain>();
  }
  return fused ? body.template operator()<float, Arithmetic::fused>()
               : body.template operator()<float, Arithmetic::plain>();
}

// The same with f32x2 too, which is always fused.
template <class Body>
decltype(auto) with_any_number_type(Precision precision, Arithmetic arithmetic, Body&& body) {
  if (precision == Precision::f32x2)
    return body.template operator()<FloatPair, Arithmetic::fused>();
  return with_number_type(precision, arithmetic, body);
}

}  // namespace mandelbench
