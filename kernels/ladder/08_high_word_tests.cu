// Rung 8, after rung 7: every step is tested again, but in f32, on the high words of the doubles.
// Nothing overshoots or is replayed. It wins on consumer GPUs, where an f64 operation costs as much
// as 64 others. It loses where f64 is fast.
#include "ladder.cuh"

// |x| as a float, by integer operations: a conversion would go through the f64 unit. It keeps 20
// bits of mantissa, and is held between 2^-60 and 2^60 so that its square is a float too.
__device__ inline float rough_size(double x) {
  const int word = min(max(__double2hiint(x) & 0x7FFFFFFF, (1023 - 60) << 20), (1023 + 60) << 20);
  return __int_as_float((word - ((1023 - 127) << 20)) << 3);
}

// A rough |z|² is less than 2^-18 too low, so below `rough_radius2` the orbit has not escaped.
__global__ void high_word_tests(Picture<double> picture, float rough_radius2) {
  const auto [column, row] = this_threads_pixel(picture);
  if (column >= picture.width || row >= picture.height) return;

  Orbit<double> z = picture.orbit(column, row);
  if (fabs(z.b) >= 0x1p-800 || (z.b == 0 && z.y == 0)) {  // rung 7's step is exact
    while (z.n < picture.limit) {
      const float x = rough_size(z.x), y = rough_size(z.y);
      if (!(fma(x, x, y * y) < rough_radius2)) break;
      const double doubled =
          __hiloint2double(__double2hiint(z.x) + (1U << 20), __double2loint(z.x));
      z = {fma(z.x, z.x, fma(-z.y, z.y, z.a)), fma(doubled, z.y, z.b), z.a, z.b, z.n + 1};
    }
  }
  while (picture.is_running(z)) z.step();  // seldom more than the test
  picture.store(row * picture.width + column, z);
}

inline void launch_high_word_tests(const Picture<double>& picture, dim3 block) {
  const auto rough_radius2 = static_cast<float>(picture.radius2 * (1 - 0x1p-17));
  high_word_tests<<<grid_over(picture, block), block>>>(picture, rough_radius2);
}
