// Rung 5, after rung 3: test for escape only after a stretch of steps, and replay the last stretch
// with tests. It wins on long orbits, where the test is three of a step's seven operations. It
// loses on very short ones, which overshoot.
#include "ladder.cuh"

template <class T>
__global__ void deferred_tests(Picture<T> picture, unsigned stretch) {
  const auto [column, row] = this_threads_pixel(picture);
  if (column >= picture.width || row >= picture.height) return;

  Orbit<T> z = picture.orbit(column, row);
  if (stretch > 1 && picture.escape_is_final(z)) {
    while (z.n + stretch <= picture.limit) {
      Orbit<T> ahead = z;
      for (unsigned k = 0; k < stretch; ++k) ahead.step();
      if (!picture.is_within(ahead)) break;  // also if it has overflowed
      z.x = ahead.x, z.y = ahead.y, z.n += stretch;
    }
  }
  while (picture.is_running(z)) z.step();
  picture.store(row * picture.width + column, z);
}

template <class T>
void launch_deferred_tests(const Picture<T>& picture, dim3 block, unsigned stretch) {
  deferred_tests<<<grid_over(picture, block), block>>>(picture, stretch);
}
