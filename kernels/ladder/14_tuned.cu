// Rung 14, the sum of the others: a step of three FMAs (7), in fixed stretches (6) or under
// high-word tests (8), with interior checks (9), on persistent warps (11) that refill their lanes
// (12). It wins most where a few long orbits lie among short ones, and loses on very short orbits.
#include "ladder.cuh"

// Rungs 7 and 8: 2x, about |x|, and equality, all on the integer pipe.
__device__ inline float doubled(float x) { return __int_as_float(__float_as_int(x) + (1U << 23)); }
__device__ inline double doubled(double x) {
  return __hiloint2double(__double2hiint(x) + (1U << 20), __double2loint(x));
}
__device__ inline float rough_size(double x) {
  const int word = min(max(__double2hiint(x) & 0x7FFFFFFF, (1023 - 60) << 20), (1023 + 60) << 20);
  return __int_as_float((word - ((1023 - 127) << 20)) << 3);
}
__device__ inline bool same(float p, float q) { return p == q; }
__device__ inline bool same(double p, double q) {
  return __double_as_longlong(p) == __double_as_longlong(q);
}

template <class T>
__device__ bool doubling_is_exact(const Orbit<T>& z) {
  return fabs(z.b) >= T(sizeof(T) == 8 ? 0x1p-800 : 0x1p-64) || (same(z.b, T{}) && same(z.y, T{}));
}

// Rung 9: the main cardioid and the disc to its left.
template <class T>
__device__ bool in_bulbs(T a, T b) {
  const T x = a - T(0.25), q = x * x + b * b, x2 = a + T(1);
  const T cardioid = q * (q + x) - T(0.25) * (b * b), disc = x2 * x2 + b * b - T(0.0625);
  return (cardioid < disc ? cardioid : disc) < T(sizeof(T) == 8 ? -0x1p-32 : -0x1p-13);
}

// The queue has a place for each pixel, in tiles of 8×4. A warp takes `batch` places at a time.
struct Queue {
  unsigned across, places, batch;
  unsigned reciprocal, shift;  // to divide by `across`, the tiles in a row, with a multiplication
};

// A lane takes rounds: stretches of kSteps, or with kSteps 1 eight steps under high-word tests.
template <class T, class Color, int kSteps, bool kCycles, bool kRefills>
__global__ void __launch_bounds__(512) tuned(Picture<T, Color> picture, float rough_radius2,
                                             bool bulbs, Queue queue, unsigned* next_batch) {
  constexpr unsigned kNone = ~0U;
  Orbit<T> z{}, saved{};
  unsigned pixel = kNone, next_save = 0;
  unsigned stop = 0;  // the lane is idle once z.n gets here, so an escape sets it to 0
  bool cannot_double = false;

  const auto start = [&](unsigned place) {
    const unsigned tile = place / 32, tile_row = 1ULL * tile * queue.reciprocal >> queue.shift;
    const unsigned column = (tile - tile_row * queue.across) * 8 + place % 8;
    const unsigned row = tile_row * 4 + place % 32 / 8;
    if (column >= picture.width || row >= picture.height) return false;
    pixel = row * picture.width + column, saved = z = picture.orbit(column, row), next_save = 4;
    if (bulbs && in_bulbs(z.x, z.y)) z.n = picture.limit;
    const bool defers = picture.escape_is_final(z);
    cannot_double = defers && !doubling_is_exact(z);
    stop = defers && !cannot_double ? picture.limit : 0;
    return true;
  };
  const auto look_for_cycle = [&] {
    if (kCycles && same(z.x, saved.x) && same(z.y, saved.y)) z.n = picture.limit;
    if (z.n >= next_save) saved = z, next_save = z.n + z.n / 2;
  };
  const auto step = [&](T& x, T& y) {
    const T twice_x = doubled(x);
    x = fma(x, x, fma(-y, y, z.a)), y = fma(twice_x, y, z.b);
  };
  const auto take_round = [&] {
    if constexpr (kSteps == 1) {
#pragma unroll
      for (int k = 0; k < 8; ++k, ++z.n) {
        const float x = rough_size(z.x), y = rough_size(z.y);
        if ((z.n >= stop) | !(fma(x, x, y * y) < rough_radius2)) return false;
        step(z.x, z.y);
      }
    } else {  // idle lanes step too: a branch around them would cost issue slots and save none
      Orbit<T> ahead = z;
#pragma unroll
      for (int k = 0; k < kSteps; ++k) step(ahead.x, ahead.y);
      if (!picture.is_within(ahead) || (kRefills && z.n >= stop)) return false;
      z.x = ahead.x, z.y = ahead.y, z.n += kSteps;
    }
    return look_for_cycle(), true;
  };
  const auto finish = [&] {
    for (Orbit<T> ahead = z; cannot_double && z.n < picture.limit; z = ahead, look_for_cycle()) {
      for (int k = 0; k < 8; ++k) ahead.step();  // rung 6
      if (!picture.is_within(ahead)) break;
    }
    for (z.n = min(z.n, picture.limit); picture.is_running(z);) z.step();
    picture.store(pixel, z), pixel = kNone;
  };

  if constexpr (!kRefills) {  // a warp has one tile
    if (!start(blockIdx.x * blockDim.x + threadIdx.x)) return;
    while (z.n < stop && take_round()) continue;
    finish();
  } else {  // rung 12
    for (unsigned lane = threadIdx.x % 32, next = 0, end = 0;;) {
      const bool is_idle = z.n >= stop;
      if (is_idle && pixel != kNone) finish();
      const unsigned idle = __ballot_sync(~0U, is_idle);
      if (next == end && next < queue.places) {
        next = __shfl_sync(~0U, lane == 0 ? atomicAdd(next_batch, queue.batch) : 0, 0);
        end = next + queue.batch;
      }
      if (idle == ~0U && next >= queue.places) return;
      const unsigned mine = next + __popc(idle & ((1U << lane) - 1));
      next = min(next + __popc(idle), end);
      if (is_idle && mine < end) start(mine);
      // The warp goes on until its idle lanes have lost as many rounds as a refill costs.
      for (unsigned patience = next >= queue.places ? kNone : kSteps == 1 ? 16 : 96;;) {
        if (!take_round()) stop = 0;
        const unsigned stopped = __popc(__ballot_sync(~0U, z.n >= stop));
        if (stopped >= min(patience, 32)) break;
        patience -= stopped;
      }
    }
  }
}

// A refill costs as much as 30 steps of a stretch. So it pays only where a step is slow, or for the
// few long orbits that the search for cycles leaves. Short orbits repay neither.
template <int kSteps, class T, class Color>
void launch_rounds(const Picture<T, Color>& picture, unsigned threads, bool bulbs, bool cycles,
                   unsigned sms, unsigned* counter) {
  constexpr bool kSlowSteps = kSteps == 1 || !std::is_floating_point_v<T>;
  const unsigned across = parts(picture.width, 8), tiles = across * parts(picture.height, 4);
  const unsigned shift = 31 + std::bit_width(across - 1), warps = threads / 32;
  Queue queue{across, 32 * tiles, 32, unsigned(((1ULL << shift) - 1) / across + 1), shift};
  auto* kernel = tuned<T, Color, kSteps, false, false>;
  unsigned blocks = parts(queue.places, threads);
  if (picture.limit >= 128 && (kSlowSteps || cycles)) {
    kernel =
        cycles ? tuned<T, Color, kSteps, true, true> : tuned<T, Color, kSteps, false, kSlowSteps>;
    // In the end each warp waits for its longest orbit, so no more start than an SM's units need.
    int most = 0, wanted = parts(kSteps > 1 ? 24 : cycles ? 8 : 16, warps);
    cudaOccupancyMaxActiveBlocksPerMultiprocessor(&most, kernel, threads, 0);
    blocks = min(sms * min(wanted, most), blocks);
    queue.batch *= std::clamp(tiles / (64 * blocks * warps), 1U, 16U);  // all share one counter
    cudaMemset(counter, 0, sizeof *counter);
  }
  const float rough_radius2 = float(picture.radius2 * T(1 - 0x1p-17));
  kernel<<<blocks, threads>>>(picture, rough_radius2, bulbs, queue, counter);
}

// A stretch is 8, 16 or 32 steps, or 1 for doubles on a GPU where they are slow.
template <class T, class Color>
void launch_tuned(const Picture<T, Color>& picture, unsigned threads, unsigned stretch, bool bulbs,
                  bool cycles, unsigned sms, unsigned* counter) {
  auto* launch = launch_rounds<8, T, Color>;
  if constexpr (std::is_floating_point_v<T>) {
    if (stretch == 16) launch = launch_rounds<16, T, Color>;
    if (stretch == 32) launch = launch_rounds<32, T, Color>;
  }
  if constexpr (std::is_same_v<T, double>) {
    if (stretch == 1) launch = launch_rounds<1, T, Color>;
  }
  launch(picture, threads, bulbs, cycles, sms, counter);
}
