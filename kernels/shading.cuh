// `cuda` with full shading or a higher power. Tracing after the count wins, because pixels inside
// the set skip it; tracing during the count is what the published kernel does. It is apart from the
// bare kernel so that its registers do not lower that one's occupancy.

// It has no launch bounds: with them, ptxas 12 aims at 64 registers and spills.
template <class T, class Step>
__global__ void shading(Scene<T> scene, GridMap map, Paint paint, void* image) {
  for (std::uint32_t slot = 0; slot < map.settings.unroll; ++slot) {
    const Pixel at = map.pixel(this_thread(), slot);
    if (!at.exists) return;
    const Complex<T> point = scene.point(at.x, at.y);
    Walk<T> walk = Walk<T>::start(scene, point);
    const Escape escape = map.settings.tracing == Tracing::during
                              ? count_while_tracing<Step>(scene, paint, walk)
                              : follow_any_orbit<Step>(scene, point).escape;
    store_pixel<Step>(scene, paint, point, escape, walk, image, at.y * scene.width + at.x);
  }
}

KernelSpec shading_spec() {
  const auto instance = []<class T, Arithmetic kArithmetic, bool kHigher>() {
    using Step = std::conditional_t<kHigher, Power<kArithmetic>, Quadratic<kArithmetic>>;
    return on_grid(Global<shading<T, Step>>());
  };
  return {.summary = "The layered coloring, and higher powers",
          .at_run_time = {Trait::indexing, Trait::unroll, Trait::unroll_order, Trait::bulbs,
                          Trait::cycles, Trait::derivative},
          .colors = Colors::traced,
          .max_threads = 512,
          .plan =
              [](const Kernel& kernel, const Job& job, const Settings& settings) {
                const bool during = settings.tracing == Tracing::during;
                return grid_plan(kernel, job, settings,
                                 during ? kShadingLoop : loop_kind(job.shortcuts));
              },
          .instances = compiled_for<Floats, Arithmetics, OffAndOn<Trait::power>>(instance)};
}
