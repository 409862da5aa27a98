// Rung 14, `cuda-tuned`: all that wins. Persistent warps refill their lanes from a queue of tiles,
// and step with three FMAs, under high-word tests or in fixed stretches. With interior checks it
// wins by far, since a long orbit no longer keeps 31 lanes waiting. It loses on very short orbits.

// A round is a fixed stretch, or with kSteps 0 a burst of steps under high-word tests. The orbit
// takes rounds while its count is below `stop`, which its escape sets to 0.
template <int kSteps, int kLoop, class T>
__device__ void take_round(const Scene<T>& scene, HighWordTest test,
                           DeferredOrbit<Formula, kLoop, T>& orbit, std::uint32_t& stop) {
  if constexpr (kSteps == 0) {
    if (orbit.n >= stop) return;
#pragma unroll
    for (std::uint32_t i = 0; i < kBurstSteps; ++i, ++orbit.n) {
      if (!test.surely_inside(orbit.z)) return void(stop = 0);
      mark_step<kHighWordLoop | kLoop>();
      orbit.z = IntegerDoubling::step(orbit.z, orbit.c);
    }
  } else {
    // Idle lanes step too, since a branch around them would cost issue slots and save none.
    Complex<T> ahead = orbit.z;
    const bool inside = take_stretch<kSteps, IntegerDoubling, kLoop>(scene, ahead, orbit.c);
    if (!inside || orbit.n >= stop) return void(stop = 0);
    orbit.z = ahead;
    orbit.n += kSteps;
  }
  if (orbit.watch.repeats(orbit.z, orbit.n)) orbit.n = scene.limit;
}

template <class T, int kSteps, int kLoop>
__global__ void __launch_bounds__(512) tuned(Scene<T> scene, HighWordTest test, Canvas canvas,
                                             TileQueue queue, std::uint32_t* next_batch) {
  constexpr std::uint32_t kNone = ~0U;
  const std::uint32_t lane = threadIdx.x % 32;
  std::uint32_t next = 0, end = 0;  // the warp's part of the queue
  std::uint32_t pixel = kNone, stop = 0;
  DeferredOrbit<Formula, kLoop, T> orbit(scene, {0, 0}, true);
  for (;;) {
    const bool is_idle = orbit.n >= stop;
    if (is_idle && pixel != kNone) {
      take_stretches(scene, 8, orbit);  // only where integer doubling is not exact
      const Escape escape = orbit.replay(scene).escape;
      canvas.store(pixel, {minimum(escape.count, scene.limit), escape.norm});
      pixel = kNone;
    }

    const std::uint32_t idle = __ballot_sync(kAllLanes, is_idle);
    if (next == end && next < queue.places) {
      next = __shfl_sync(kAllLanes, lane == 0 ? atomicAdd(next_batch, queue.batch) : 0, 0);
      end = next + queue.batch;
    }
    if (idle == kAllLanes && next >= queue.places) return;
    const std::uint32_t mine = next + __popc(idle & ((1U << lane) - 1));
    next = minimum<std::uint32_t>(next + __popc(idle), end);
    if (const Pixel at = queue.pixel(mine); is_idle && mine < end && at.exists) {
      pixel = at.y * scene.width + at.x;
      const Complex<T> point = scene.point(at.x, at.y);
      orbit = {scene, point, scene.shortcuts.bulbs && in_bulbs<T>(point)};
      stop = orbit.running && IntegerDoubling::is_exact_for(orbit.z, orbit.c) ? scene.limit : 0;
      orbit.running = orbit.running && stop == 0;
    }

    // The warp goes on until its idle lanes have lost as much as a refill costs.
    for (std::uint32_t patience = next < queue.places ? refill_patience(kSteps) : kNone;;) {
      take_round<kSteps>(scene, test, orbit, stop);
      const std::uint32_t stopped = __popc(__ballot_sync(kAllLanes, orbit.n >= stop));
      if (stopped >= minimum(patience, 32U)) break;
      patience -= stopped;
    }
  }
}

#ifdef MB_HOST_SIDE
KernelSpec tuned_spec() {
  const auto instance = []<class T, int kSteps, bool kCycles>() {
    const auto function = MB_FUNCTION(Sync::warp, tuned < T, kSteps, kCycles ? kCyclesLoop : 0 >);
    return launched_by(function, [](const auto& kernel, const Band& band) {
      const TunedLaunch launch(band.job, band.rows.count, band.settings,
                               band.capacity(kernel.kernel));
      const HighWordTest test(band.job.view.radius * band.job.view.radius);
      kernel.launch(band, {{launch.blocks}, {band.settings.block}}, band.scene<T>(), test,
                    band.canvas(), launch.queue, band.counter());
    });
  };
  std::vector<Instance> instances;
  const auto add = [&]<Precision kPrecision, int... kSteps>() {
    std::ranges::copy(
        compiled_for<Among<Trait::precision, kPrecision>, Among<Trait::check_every, kSteps...>,
                     OffAndOn<Trait::cycles>>(instance),
        std::back_inserter(instances));
  };
  add.operator()<Precision::f64, 0, 16, 32>();
  add.operator()<Precision::f32, 16, 32>();
  add.operator()<Precision::f32x2, 8>();
  return {.summary = "Lane refill, three FMAs per step, and interior checks, all at once",
          .variant = "cuda-tuned",
          .rungs = {{"tuned", "high-word tests", Values{{"check-every", "auto"}},
                     "Lanes refill from a queue of tiles, when that costs less than their waiting. "
                     "Where f64 is fast, the steps go back to fixed stretches."},
                    {"tuned, with exact shortcuts", "tuned", Values{{"shortcuts", "exact"}},
                     "Interior checks leave a few long orbits among many short ones, which is "
                     "where refill gains most."}},
          .at_run_time = {Trait::bulbs},
          .colors = Colors::computed,
          .max_threads = 512,
          .first_choice = true,
          .plan = tuned_plan,
          .instances = instances};
}
#endif
