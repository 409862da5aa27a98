// The operations that the mathematics asks of a number type, for float and double.
// A vector type supplies the same names, which argument-dependent lookup then finds.
#pragma once

#include <cmath>
#include <concepts>
#include <cstdint>

// Inlining is forced so that the code takes on its caller's instruction set. The host executor has
// no need of that, and compiles much faster without.
#if defined(__CUDA_ARCH__)
#define MB_INLINE __host__ __device__ __forceinline__
#elif defined(__CUDACC__)
#define MB_INLINE __host__ __device__ inline
#elif defined(MB_UNTIMED)
#define MB_INLINE inline
#else
#define MB_INLINE inline __attribute__((always_inline))
#endif

namespace mandelbench {

inline constexpr double kPi = 3.14159265358979323846;
inline constexpr double kLn2 = 0.69314718055994530942;

MB_INLINE float mul_add(float a, float b, float c) { return ::fmaf(a, b, c); }
MB_INLINE double mul_add(double a, double b, double c) { return ::fma(a, b, c); }

template <std::floating_point T>
MB_INLINE T neg_mul_add(T a, T b, T c) {
  return mul_add(-a, b, c);
}

template <class V>
MB_INLINE V twice(const V& a) {
  return a + a;
}

template <class T>
MB_INLINE T choose(bool condition, T yes, T no) {
  return condition ? yes : no;
}

// Both return `b` when `a` is NaN, so a clamp also removes NaN.
template <class T>
MB_INLINE T minimum(const T& a, const T& b) {
  return choose(a < b, a, b);
}
template <class T>
MB_INLINE T maximum(const T& a, const T& b) {
  return choose(b < a, a, b);
}
template <class T>
MB_INLINE T clamped(const T& value, const T& low, const T& high) {
  return minimum(maximum(value, low), high);
}

MB_INLINE float absolute(float a) { return ::fabsf(a); }
MB_INLINE double absolute(double a) { return ::fabs(a); }
MB_INLINE float round_down(float a) { return ::floorf(a); }
MB_INLINE double round_down(double a) { return ::floor(a); }
MB_INLINE float natural_log(float a) { return ::logf(a); }
MB_INLINE double natural_log(double a) { return ::log(a); }
MB_INLINE float angle_of(float y, float x) { return ::atan2f(y, x); }
MB_INLINE double angle_of(double y, double x) { return ::atan2(y, x); }

MB_INLINE int trailing_zeros(std::uint32_t bits) {
#ifdef __CUDA_ARCH__
  return __ffs(static_cast<int>(bits)) - 1;
#else
  return __builtin_ctz(bits);
#endif
}

// sin(πa). CUDA's plain sine keeps a table in local memory for large arguments; this one does not.
template <std::floating_point T>
MB_INLINE T sin_pi(T a) {
#ifdef __CUDA_ARCH__
  if constexpr (sizeof(T) == sizeof(float)) {
    return ::sinpif(a);
  } else {
    return ::sinpi(a);
  }
#else
  return std::sin(static_cast<T>(kPi) * (a - 2 * round_down(a / 2)));
#endif
}

template <std::floating_point T>
MB_INLINE T cos_pi(T a) {
  return sin_pi(a + static_cast<T>(0.5));
}

}  // namespace mandelbench
