// Rung 7, after rung 6: x + x becomes an integer addition to x's exponent, which leaves three FMAs
// per step. It wins by up to a third where the floating-point units are the limit. It gains nothing
// in f32 on Pascal or from the RTX 30 series on, where either addition takes an issue slot.
#include "ladder.cuh"

// The exponent starts at bit 23 of a float, and at bit 20 of a double's high word.
__device__ inline float doubled(float x) { return __int_as_float(__float_as_int(x) + (1U << 23)); }
__device__ inline double doubled(double x) {
  return __hiloint2double(__double2hiint(x) + (1U << 20), __double2loint(x));
}

// A zero or subnormal x gives another tiny number than 2x. That is lost in the rounding of 2xy + b
// unless b is tiny too, and it does not matter if y stays 0.
template <class T>
__device__ bool doubling_is_exact(const Orbit<T>& z) {
  return fabs(z.b) >= T(sizeof(T) == 8 ? 0x1p-800 : 0x1p-64) || (z.b == 0 && z.y == 0);
}

template <class T>
__device__ void step_in_three(Orbit<T>& z) {
  z = {fma(z.x, z.x, fma(-z.y, z.y, z.a)), fma(doubled(z.x), z.y, z.b), z.a, z.b, z.n + 1};
}

template <class T, int kSteps>
__global__ void integer_doubling(Picture<T> picture) {
  const auto [column, row] = this_threads_pixel(picture);
  if (column >= picture.width || row >= picture.height) return;

  Orbit<T> z = picture.orbit(column, row);
  if (doubling_is_exact(z) && picture.escape_is_final(z)) {
    while (z.n < picture.limit) {
      Orbit<T> ahead = z;
#pragma unroll
      for (int k = 0; k < kSteps; ++k) step_in_three(ahead);
      if (!picture.is_within(ahead)) break;
      z.x = ahead.x, z.y = ahead.y, z.n += kSteps;
    }
    z.n = min(z.n, picture.limit);
  }
  while (picture.is_running(z)) z.step();
  picture.store(row * picture.width + column, z);
}

template <class T>
void launch_integer_doubling(const Picture<T>& picture, dim3 block, unsigned stretch) {
  const dim3 grid = grid_over(picture, block);
  if (stretch == 8) integer_doubling<T, 8><<<grid, block>>>(picture);
  if (stretch == 16) integer_doubling<T, 16><<<grid, block>>>(picture);
  if (stretch == 32) integer_doubling<T, 32><<<grid, block>>>(picture);
}
