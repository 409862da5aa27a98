// Rung 11, after rung 5: persistent threads. Only as many blocks start as the GPU holds, and each
// warp takes tiles of 8×4 pixels from a queue. It wins where one slow warp would keep a whole
// block's place on an SM. It loses an atomic per tile, and the hardware's scheduler is nearly as
// good.
#include "ladder.cuh"

template <class T>
__global__ void persistent_warps(Picture<T> picture, unsigned stretch, unsigned* next_tile) {
  const unsigned lane = threadIdx.x % 32, across = parts(picture.width, 8);
  for (;;) {
    // The first lane takes a tile, and tells the others.
    const unsigned tile = __shfl_sync(~0U, lane == 0 ? atomicAdd(next_tile, 1U) : 0, 0);
    if (tile >= across * parts(picture.height, 4)) return;
    const unsigned column = tile % across * 8 + lane % 8, row = tile / across * 4 + lane / 8;
    if (column >= picture.width || row >= picture.height) continue;

    Orbit<T> z = picture.orbit(column, row);
    if (stretch > 1 && picture.escape_is_final(z)) {
      while (z.n + stretch <= picture.limit) {
        Orbit<T> ahead = z;
        for (unsigned k = 0; k < stretch; ++k) ahead.step();
        if (!picture.is_within(ahead)) break;
        z.x = ahead.x, z.y = ahead.y, z.n += stretch;
      }
    }
    while (picture.is_running(z)) z.step();
    picture.store(row * picture.width + column, z);
  }
}

// `threads` is a multiple of 32, the GPU has `sms` SMs, and `counter` is a word of its memory.
template <class T>
void launch_persistent_warps(const Picture<T>& picture, unsigned threads, unsigned stretch,
                             unsigned sms, unsigned* counter) {
  int blocks_per_sm = 0;
  cudaOccupancyMaxActiveBlocksPerMultiprocessor(&blocks_per_sm, persistent_warps<T>, threads, 0);
  const unsigned tiles = parts(picture.width, 8) * parts(picture.height, 4);
  const unsigned blocks = min(blocks_per_sm * sms, parts(tiles, threads / 32));
  cudaMemset(counter, 0, sizeof *counter);
  persistent_warps<<<blocks, threads>>>(picture, stretch, counter);
}
