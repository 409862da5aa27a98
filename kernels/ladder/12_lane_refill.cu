// Rung 12, after rung 11: a lane whose pixel is done takes a new one, while its neighbors go on.
// It all but ends warp divergence, so it wins where neighbors' counts differ most. It tests at
// every step, so rung 11 beats it where they are alike.
#include "ladder.cuh"

template <class T, class Color>
__global__ void __launch_bounds__(1024)
    lane_refill(Picture<T, Color> picture, unsigned refill_every, unsigned* next_batch) {
  constexpr unsigned kBatch = 64;
  const unsigned lane = threadIdx.x % 32, pixels = picture.width * picture.height;
  unsigned next = 0, end = 0;  // the pixels that this warp has taken from the queue
  unsigned pixel = 0;
  Orbit<T> z{};
  for (bool busy = false;;) {
    const unsigned idle = __ballot_sync(~0U, !busy);  // a bit for each lane
    if (idle != 0 && next < pixels) {
      if (next == end) {
        next = __shfl_sync(~0U, lane == 0 ? atomicAdd(next_batch, kBatch) : 0, 0);
        end = next + kBatch;
      }
      // The idle lanes share them out in order: each counts the idle ones below it.
      const unsigned mine = next + __popc(idle & ((1U << lane) - 1));
      next = min(next + __popc(idle), end);
      if (!busy && mine < min(end, pixels)) {
        busy = true;
        pixel = mine;
        z = picture.orbit(pixel % picture.width, pixel / picture.width);
      }
    } else if (idle == ~0U) {
      return;
    }
    if (!busy) continue;

    const unsigned pause = min(z.n + refill_every, picture.limit);
    while ((z.n < pause) & picture.is_within(z)) z.step();
    busy = picture.is_running(z);
    if (!busy) picture.store(pixel, z);
  }
}

// When the queue is empty, a warp's lanes idle until its last orbit ends. So on a small picture
// fewer blocks start than the GPU holds, and each lane still gets about 48 pixels.
template <class T, class Color>
void launch_lane_refill(const Picture<T, Color>& picture, unsigned threads, unsigned refill_every,
                        unsigned sms, unsigned* counter) {
  int blocks_per_sm = 0;
  cudaOccupancyMaxActiveBlocksPerMultiprocessor(&blocks_per_sm, lane_refill<T, Color>, threads, 0);
  const unsigned pixels = picture.width * picture.height;
  const unsigned blocks = sms * max(min(pixels / (48 * threads * sms), blocks_per_sm), 1);
  cudaMemset(counter, 0, sizeof *counter);
  lane_refill<<<min(blocks, parts(pixels, threads)), threads>>>(picture, refill_every, counter);
}
