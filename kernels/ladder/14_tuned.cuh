// Rung 14, `cuda-tuned`: all that wins. A step has three FMAs, under high-word tests or in fixed
// stretches, and persistent warps refill their lanes from a queue of tiles. With interior checks it
// wins by far, since a long orbit no longer keeps 31 lanes waiting. It loses on very short orbits.

// A lane's orbit takes rounds while its count is below `stop`, which its escape sets to 0.
template <class T, int kSteps, int kLoop>
struct TunedLane {
  DeferredOrbit<Formula, kLoop, T> orbit;
  std::uint32_t stop = 0;

  [[nodiscard]] __device__ bool is_idle() const { return orbit.n >= stop; }

  __device__ void start(const Scene<T>& scene, Pixel at) {
    const Complex<T> point = scene.point(at.x, at.y);
    orbit = {scene, point, scene.shortcuts.bulbs && in_bulbs<T>(point)};
    stop = orbit.running && IntegerDoubling::is_exact_for(orbit.z, orbit.c) ? scene.limit : 0;
    orbit.running = orbit.running && stop == 0;
  }

  // A round is a fixed stretch, or with kSteps 0 a burst of steps under high-word tests.
  __device__ void take_round(const Scene<T>& scene, HighWordTest test) {
    if constexpr (kSteps == 0) {
#pragma unroll
      for (std::uint32_t i = 0; i < kBurstSteps; ++i, ++orbit.n) {
        if (is_idle() | !test.surely_inside(orbit.z)) return void(stop = 0);
        mark_step<kHighWordLoop | kLoop>();
        orbit.z = IntegerDoubling::step(orbit.z, orbit.c);
      }
    } else {
      // Idle lanes step too, since a branch around them would cost issue slots and save none.
      Complex<T> ahead = orbit.z;
      const bool inside = take_stretch<kSteps, IntegerDoubling, kLoop>(scene, ahead, orbit.c);
      if (!inside || is_idle()) return void(stop = 0);
      orbit.z = ahead;
      orbit.n += kSteps;
    }
    if (orbit.watch.repeats(orbit.z, orbit.n)) orbit.n = scene.limit;
  }

  __device__ Escape finish(const Scene<T>& scene) {
    take_stretches(scene, 8, orbit);  // only where integer doubling is not exact
    const Escape escape = orbit.replay(scene).escape;
    return {minimum(escape.count, scene.limit), escape.norm};
  }
};

template <class Lane, class T>
__device__ void refill_lanes(const Scene<T>& scene, HighWordTest test, const Canvas& canvas,
                             const TileQueue& queue, std::uint32_t* next_batch, Lane& lane) {
  constexpr std::uint32_t kNone = ~0U;
  std::uint32_t next = 0, end = 0;  // the warp's part of the queue
  for (std::uint32_t pixel = kNone;;) {
    const bool is_idle = lane.is_idle();
    if (is_idle && pixel != kNone) canvas.store(pixel, lane.finish(scene)), pixel = kNone;

    const std::uint32_t idle = __ballot_sync(kAllLanes, is_idle);
    if (next == end && next < queue.places) {
      next =
          __shfl_sync(kAllLanes, threadIdx.x % 32 == 0 ? atomicAdd(next_batch, queue.batch) : 0, 0);
      end = next + queue.batch;
    }
    if (idle == kAllLanes && next >= queue.places) return;
    const std::uint32_t mine = next + __popc(idle & ((1U << threadIdx.x % 32) - 1));
    next = minimum<std::uint32_t>(next + __popc(idle), end);
    if (const Pixel at = queue.pixel(mine); is_idle && mine < end && at.exists) {
      pixel = at.y * scene.width + at.x;
      lane.start(scene, at);
    }

    // The warp goes on until its idle lanes have lost as much as a refill costs.
    for (std::uint32_t patience = next < queue.places ? queue.patience : kNone;;) {
      lane.take_round(scene, test);
      const std::uint32_t stopped = __popc(__ballot_sync(kAllLanes, lane.is_idle()));
      if (stopped >= minimum(patience, 32U)) break;
      patience -= stopped;
    }
  }
}

// A refill costs as much as 30 steps of a stretch in f32 or fast f64. There it pays only for the
// few long orbits that cycles leave, and otherwise each warp has one tile.
template <class T, int kSteps, int kLoop, bool kRefills>
__global__ void __launch_bounds__(512) tuned(Scene<T> scene, HighWordTest test, Canvas canvas,
                                             TileQueue queue, std::uint32_t* next_batch) {
  TunedLane<T, kSteps, kLoop> lane{{scene, {0, 0}, true}};
  if constexpr (kRefills) {
    refill_lanes(scene, test, canvas, queue, next_batch, lane);
  } else if (const Pixel at = queue.pixel(blockIdx.x * blockDim.x + threadIdx.x); at.exists) {
    for (lane.start(scene, at); !lane.is_idle();) lane.take_round(scene, test);
    canvas.store(at.y * scene.width + at.x, lane.finish(scene));
  }
}

// Short orbits repay neither a refill nor a search for cycles.
template <class T, int kSteps, bool kCycles>
Kernel tuned_for(const Job& job) {
  constexpr bool kRefills = kIsFloatPair<T> || kSteps == 0 || kCycles;
  if (has_short_orbits(job)) return Global<tuned<T, kSteps, 0, false>>().kernel;
  return Global<tuned<T, kSteps, kCycles ? kCyclesLoop : 0, kRefills>>(kRefills ? Sync::warp
                                                                                : Sync::none)
      .kernel;
}

KernelSpec tuned_spec() {
  const auto instance = []<class T, int kSteps, bool kCycles>() {
    const auto launch = [](const Kernel& /*usual*/, const Band& band) {
      // All instantiations in one precision have the same parameters.
      const Global<tuned<T, kSteps, 0, false>> function(tuned_for<T, kSteps, kCycles>(band.job));
      const TunedLaunch shape(function.kernel, band.job, band.rows.count, band.settings,
                              band.capacity(function.kernel));
      const HighWordTest test(band.job.view.radius * band.job.view.radius);
      function.launch(band, {{shape.blocks}, {band.settings.block}}, band.scene<T>(), test,
                      band.canvas(), shape.queue,
                      function.kernel.syncs_warps ? band.counter() : nullptr);
    };
    return Instance{.kernel = tuned_for<T, kSteps, kCycles>({}),
                    .launch = launch,
                    .kernel_for = tuned_for<T, kSteps, kCycles>};
  };
  std::vector<Instance> instances;
  const auto add = [&]<Precision kPrecision, bool kCycles, int... kSteps>() {
    std::ranges::copy(
        compiled_for<Among<Trait::precision, kPrecision>, Among<Trait::check_every, kSteps...>,
                     Among<Trait::cycles, kCycles>>(instance),
        std::back_inserter(instances));
  };
  add.operator()<Precision::f64, false, 0, 8, 16, 32>();
  add.operator()<Precision::f64, true, 0, 16>();
  add.operator()<Precision::f32, false, 8, 16, 32>();
  add.operator()<Precision::f32, true, 16>();
  add.operator()<Precision::f32x2, false, 8>();
  add.operator()<Precision::f32x2, true, 8>();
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
