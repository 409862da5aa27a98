// What every rung shares: one orbit, and the picture to draw. T is float or double. A class
// with their operators serves too, which is how the harness times a slow pair of floats.
#pragma once

#include <algorithm>
#include <bit>

// The orbit of z ← z² + c after n steps, where z = x + yi and c = a + bi.
template <class T>
struct Orbit {
  T x, y, a, b;
  unsigned n;

  __device__ T norm() const { return fma(x, x, y * y); }  // |z|²

  __device__ void step() {
    const T next_y = fma(x + x, y, b);
    x = fma(x, x, fma(-y, y, a));
    y = next_y;
    ++n;
  }
};

// How many parts of this size cover the total.
__host__ __device__ inline unsigned parts(unsigned total, unsigned size) {
  return (total + size - 1) / size;
}

template <class T, class Color = unsigned>
struct Picture {
  const T *re, *im;  // each column's and each row's coordinate
  unsigned width, height;
  unsigned limit;       // an orbit that takes so many steps is inside the set
  T radius2;            // one with a larger |z|² has escaped
  T max_final_c2;       // (radius² - radius)², less a margin for rounding
  const Color* colors;  // of each number of steps, from 0 to the limit
  Color* pixels;
  bool julia = false;  // a Julia set has the same c for all pixels
  T julia_a = 0, julia_b = 0;
  bool flat_grid = false;  // puts the later rungs back on rung 1's grid, to compare

  // The Mandelbrot set starts from z = 0, so its first step gives z = c.
  __device__ Orbit<T> orbit(unsigned column, unsigned row) const {
    const T x = re[column], y = im[row];
    return {x, y, julia ? julia_a : x, julia ? julia_b : y, julia ? 0U : 1U};
  }

  __device__ bool is_within(const Orbit<T>& z) const { return z.norm() <= radius2; }  // not NaN

  // Both tests, with one branch.
  __device__ bool is_running(const Orbit<T>& z) const { return (z.n < limit) & is_within(z); }

  // With a large c, an orbit could leave the radius and come back.
  __device__ bool escape_is_final(const Orbit<T>& z) const {
    return Orbit<T>{z.a, z.b, 0, 0, 0}.norm() <= max_final_c2;
  }

  __device__ void store(unsigned pixel, const Orbit<T>& z) const { pixels[pixel] = colors[z.n]; }
};

struct Rgb {
  unsigned char r, g, b;
};

// Rung 2's grid and a thread's column and row in it, which the later rungs share.
inline dim3 grid_over(const auto& picture, dim3 block) {
  if (picture.flat_grid) return parts(picture.width * picture.height, block.x);
  return {parts(picture.width, block.x), parts(picture.height, block.y)};
}

__device__ inline uint2 this_threads_pixel(const auto& picture) {
  const unsigned i = blockIdx.x * blockDim.x + threadIdx.x;
  if (picture.flat_grid) return {i % picture.width, i / picture.width};
  return {i, blockIdx.y * blockDim.y + threadIdx.y};
}
