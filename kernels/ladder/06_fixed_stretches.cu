// Rung 6, after rung 5: the length of a stretch is known at compile time, so it needs no loop.
// It wins where instructions are issued as fast as they are computed: in f32, and in f64 on
// data-center GPUs. It changes nothing where one slow f64 unit is the limit.
#include "ladder.cuh"

template <class T, int kSteps>
__global__ void fixed_stretches(Picture<T> picture) {
  const auto [column, row] = this_threads_pixel(picture);
  if (column >= picture.width || row >= picture.height) return;

  Orbit<T> z = picture.orbit(column, row);
  if (picture.escape_is_final(z)) {
    // The last stretch may pass the limit, so an orbit inside the set needs no replay.
    while (z.n < picture.limit) {
      Orbit<T> ahead = z;
#pragma unroll
      for (int k = 0; k < kSteps; ++k) ahead.step();
      if (!picture.is_within(ahead)) break;
      z.x = ahead.x, z.y = ahead.y, z.n += kSteps;
    }
    z.n = min(z.n, picture.limit);
  }
  while (picture.is_running(z)) z.step();
  picture.store(row * picture.width + column, z);
}

template <class T>
void launch_fixed_stretches(const Picture<T>& picture, dim3 block, unsigned stretch) {
  const dim3 grid = grid_over(picture, block);
  if (stretch == 8) fixed_stretches<T, 8><<<grid, block>>>(picture);
  if (stretch == 16) fixed_stretches<T, 16><<<grid, block>>>(picture);
  if (stretch == 32) fixed_stretches<T, 32><<<grid, block>>>(picture);
}
