// Rung 9, after rung 3: the cardioid and bulb test, and periodicity checking by Brent's method.
// It wins by far where the inside of the set is in view, and it changes no pixel. Elsewhere it
// costs two comparisons per step.
#include "ladder.cuh"

// Whether c is in the Mandelbrot set's main cardioid or in the disc to its left. The margin keeps
// it hundreds of times further from their edges than rounding can move it.
template <class T>
__device__ bool in_bulbs(T a, T b) {
  const T margin = sizeof(T) == 8 ? 0x1p-36 : 0x1p-13;
  const T x = a - T(0.25), q = x * x + b * b;
  const T cardioid = q * (q + x) - T(0.25) * (b * b);
  const T disc = (a + 1) * (a + 1) + b * b - T(0.0625);
  return (cardioid < disc ? cardioid : disc) < -margin;
}

template <class T, class Color, bool kCycles>
__global__ void interior_checks(Picture<T, Color> picture, bool bulbs) {
  const auto [column, row] = this_threads_pixel(picture);
  if (column >= picture.width || row >= picture.height) return;

  Orbit<T> z = picture.orbit(column, row);
  if (bulbs && in_bulbs(z.a, z.b)) z.n = picture.limit;
  // An orbit that meets an earlier z repeats forever. That z is renewed at ever longer intervals.
  Orbit<T> saved = z;
  for (unsigned next_save = 4; z.n < picture.limit && picture.is_within(z);) {
    z.step();
    if (kCycles && z.x == saved.x && z.y == saved.y) {
      z.n = picture.limit;
      break;
    }
    if (z.n >= next_save) saved = z, next_save = z.n + z.n / 2;
  }
  picture.store(row * picture.width + column, z);
}

template <class T, class Color>
void launch_interior_checks(const Picture<T, Color>& picture, dim3 block, bool bulbs, bool cycles) {
  const auto kernel = cycles ? interior_checks<T, Color, true> : interior_checks<T, Color, false>;
  kernel<<<grid_over(picture, block), block>>>(picture, bulbs);
}
