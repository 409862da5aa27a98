// Rung 9, `cuda-refill`: a lane whose pixel is done takes a new one from its warp's queue.
// It all but ends warp divergence, so it wins where neighbors' counts differ most. It tests at
// every step, so rung 7 beats it where they are alike.

template <class T, class Step>
__global__ void __launch_bounds__(1024)
    lane_refill(Scene<T> scene, Canvas canvas, std::uint32_t refill_every,
                std::uint32_t* next_batch) {
  const std::uint32_t lane = threadIdx.x % 32;
  const std::uint32_t pixels = scene.width * scene.height;
  std::uint32_t queue_next = 0;  // the same in all lanes
  std::uint32_t queue_end = 0;
  bool busy = false;
  std::uint32_t pixel = 0, n = 0;
  Complex<T> z{}, c{};
  for (;;) {
    const std::uint32_t idle = __ballot_sync(kAllLanes, !busy);
    if (idle != 0 && queue_next < pixels) {
      if (queue_next == queue_end) {
        queue_next = __shfl_sync(kAllLanes, lane == 0 ? atomicAdd(next_batch, kRefillBatch) : 0, 0);
        queue_end = queue_next + kRefillBatch;
      }
      const std::uint32_t mine = queue_next + __popc(idle & ((1U << lane) - 1));
      queue_next = minimum<std::uint32_t>(queue_next + __popc(idle), queue_end);
      if (!busy && mine < minimum(queue_end, pixels)) {
        busy = true;
        pixel = mine;
        z = scene.point(pixel % scene.width, pixel / scene.width);
        c = scene.constant(z);
        n = scene.shortcuts.bulbs && in_bulbs<T>(z) ? scene.limit : scene.first_count();
      }
    } else if (idle == kAllLanes) {
      return;
    }
    if (!busy) continue;

    const std::uint32_t pause_at = minimum(n + refill_every, scene.limit);
    T norm = Step::norm(z);
    for (; n < pause_at && norm <= scene.radius2; ++n) {
      mark_step<0>();
      z = Step::step(z, c);
      norm = Step::norm(z);
    }
    busy = n < scene.limit && norm <= scene.radius2;
    if (!busy) canvas.store(pixel, {n, static_cast<float>(norm)});
  }
}

KernelSpec lane_refill_spec() {
  const auto instance = []<class T, Arithmetic kArithmetic>() {
    const auto function = Global<lane_refill<T, Quadratic<kArithmetic>>>(Sync::warp);
    return launched_by(function, [](const auto& kernel, const Band& band) {
      const std::uint32_t block = band.settings.block;
      const std::uint32_t blocks =
          refill_blocks(band.pixel_count(), block, band.capacity(kernel.kernel));
      kernel.launch(band, {{blocks}, {block}}, band.scene<T>(), band.canvas(),
                    band.settings.check_every, band.counter());
    });
  };
  return {.summary = "Finished lanes take new pixels, by ballot",
          .variant = "cuda-refill",
          .rungs = {{"lane refill", "persistent warps alone", Values{{"check-every", 8L}},
                     "Finished lanes take new pixels. It can gain only what divergence lost."}},
          .at_run_time = {Trait::check_every, Trait::bulbs},
          .colors = Colors::computed,
          .plan = refill_plan,
          .instances = compiled_for<Precisions, Arithmetics>(instance)};
}
