// Persistent warps and deferred tests, with several pixels per thread in flight for
// instruction-level parallelism. It takes the cases of `cuda-tuned` that rung 14 is not compiled
// for. It wins where a GPU has too few warps, and loses to the divergence of its larger tiles.

// The orbits gather as parameters, because nvcc puts an array of them in local memory.
template <class Orbit, int kPixels, class T, class... Orbits>
__device__ void solve_tile(const Scene<T>& scene, const Canvas& canvas, std::uint32_t check_every,
                           std::uint32_t tile, Orbits... orbits) {
  const TileMap map{scene.width, scene.height, kPixels};
  if constexpr (sizeof...(orbits) < kPixels) {
    const Pixel at = map.pixel(tile, threadIdx.x % 32, sizeof...(orbits));
    const Complex<T> point = at.exists ? scene.point(at.x, at.y) : Complex<T>{0, 0};
    const bool done = !at.exists || (scene.shortcuts.bulbs && in_bulbs<T>(point));
    solve_tile<Orbit, kPixels>(scene, canvas, check_every, tile, orbits...,
                               Orbit(scene, point, done));
  } else {
    take_stretches(scene, check_every, orbits...);
    __syncwarp();  // lanes that finished early wait here, so that the warp replays only once
#pragma unroll 1
    for (std::uint32_t slot = 0; slot < kPixels; ++slot) {
      const Pixel at = map.pixel(tile, threadIdx.x % 32, slot);
      Orbit orbit(scene, {0, 0});
      std::uint32_t i = 0;
      ((orbit = i++ == slot ? Orbit(orbits) : Orbit(orbit)), ...);
      if (at.exists) canvas.store(at.y * scene.width + at.x, orbit.replay(scene).escape);
    }
  }
}

// Four f64 pixels in flight need more registers than a block of 1024 threads leaves.
template <class T, class Step, int kPixels, int kLoop>
__global__ void __launch_bounds__(512)
    interleaved(Scene<T> scene, Canvas canvas, std::uint32_t check_every,
                std::uint32_t* next_tile) {
  for (;;) {
    const std::uint32_t tile =
        __shfl_sync(kAllLanes, threadIdx.x % 32 == 0 ? atomicAdd(next_tile, 1U) : 0, 0);
    if (tile >= TileMap{scene.width, scene.height, kPixels}.tiles()) return;
    solve_tile<DeferredOrbit<Step, kLoop, T>, kPixels>(scene, canvas, check_every, tile);
  }
}

template <class T, Arithmetic kArithmetic, class Step = Quadratic<kArithmetic>>
void launch_interleaved(const Band& band) {
  static constexpr std::array kKernels{
      interleaved<T, Step, 1, 0>, interleaved<T, Step, 1, kCyclesLoop>,
      interleaved<T, Step, 2, 0>, interleaved<T, Step, 2, kCyclesLoop>,
      interleaved<T, Step, 4, 0>, interleaved<T, Step, 4, kCyclesLoop>};
  const std::uint32_t pixels = band.settings.interleave, threads = band.settings.block;
  auto* kernel = kKernels[pixels / 2 * 2 + band.job.shortcuts.cycles];
  int blocks_per_sm = 0;
  cudaOccupancyMaxActiveBlocksPerMultiprocessor(&blocks_per_sm, kernel, threads, 0);
  const std::uint32_t tiles = TileMap{band.job.view.width, band.rows.count, pixels}.tiles();
  const auto blocks = std::min<std::uint32_t>(blocks_per_sm * band.device.info().sms,
                                              parts_of(tiles, threads / 32));
  kernel<<<blocks, threads>>>(band.scene<T>(), band.canvas(), band.settings.check_every,
                              band.counter());
}
