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

KernelSpec interleaved_spec() {
  const auto instance = []<class T, Arithmetic kArithmetic, int kPixels, bool kCycles>() {
    const auto function =
        Global<interleaved<T, Quadratic<kArithmetic>, kPixels, kCycles ? kCyclesLoop : 0>>(
            Sync::warp);
    return launched_by(function, [](const auto& kernel, const Band& band) {
      kernel.launch(band, tile_shape(kernel.kernel, band), band.scene<T>(), band.canvas(),
                    band.settings.check_every, band.counter());
    });
  };
  return {.summary = "Persistent warps, deferred tests, and several pixels in flight",
          .variant = "cuda-tuned",
          .at_run_time = {Trait::check_every, Trait::bulbs},
          .colors = Colors::computed,
          .max_threads = 512,
          .plan =
              [](const Kernel& kernel, const Job& job, const Settings& settings) {
                WarpPlan plan = plan_on_tiles(kernel, job, settings);
                plan.loop |= kDeferredLoop;  // even with stretches of one step
                return plan;
              },
          .instances = compiled_for<Precisions, Arithmetics, Among<Trait::interleave, 1, 2, 4>,
                                    OffAndOn<Trait::cycles>>(instance)};
}
