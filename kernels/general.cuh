// `cuda` for any combination that the ladder has no kernel for: the indexing, the unrolling, the
// layout and the shortcuts are run-time branches. A thread takes one pixel, or several in turn.
// It wins where neighbors have like counts. It loses when a warp's pixels lie far apart, because
// a warp takes as long as its slowest lane.

template <class T, class Step, int kTests>
__global__ void __launch_bounds__(1024)
    general(Scene<T> scene, GridMap map, Paint paint, void* image) {
  for (std::uint32_t slot = 0; slot < map.settings.unroll; ++slot) {
    const Pixel at = map.pixel(this_thread(), slot);
    if (!at.exists) return;
    const Orbit orbit =
        follow_any_orbit<Step, kTests>(scene, scene.point(at.x, at.y), map.settings.check_every);
    store_escape(paint, image, at.y * scene.width + at.x, orbit.escape);
  }
}

KernelSpec general_spec() {
  const auto instance = []<class T, Arithmetic kArithmetic, bool kDefers>() {
    constexpr int kTests = kDefers ? kDeferredLoop : 0;
    return on_grid(Global<general<T, Quadratic<kArithmetic>, kTests>>());
  };
  return {
      .summary = "Any launch shape, layout and shortcut, by run-time branches",
      .at_run_time = {Trait::indexing, Trait::unroll, Trait::unroll_order, Trait::bulbs,
                      Trait::cycles, Trait::derivative},
      .colors = Colors::computed,
      .plan = plan_on_grid,
      .instances = compiled_for<Precisions, Arithmetics, OffAndOn<Trait::check_every>>(instance)};
}
