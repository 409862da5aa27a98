// Rung 8: the cardioid and bulb test, and periodicity checking by Brent's method.
// It wins by far where the inside of the set is in view, and unlike rung 5 it is exact. Elsewhere
// it costs two comparisons per step. It builds on rung 3.

template <bool kCycles, class T>
__device__ std::uint32_t count_with_checks(const Scene<T>& scene, Complex<T> z) {
  if (scene.shortcuts.bulbs && in_bulbs<T>(z)) return scene.limit;
  const Complex<T> c = scene.constant(z);
  Complex<T> saved = z;
  std::uint32_t next_save = 4;
  std::uint32_t n = scene.first_count();
  while (n < scene.limit && Formula::norm(z) <= scene.radius2) {
    mark_step<kCycles ? kCyclesLoop : 0>();
    z = Formula::step(z, c);
    ++n;
    if (kCycles && z.re == saved.re && z.im == saved.im) return scene.limit;  // it repeats forever
    if (n >= next_save) {
      saved = z;
      next_save = n + n / 2;
    }
  }
  return n;
}

template <class T, class Color, int kDimensions, bool kCycles>
__global__ void interior_checks(Scene<T> scene, const Color* colors, Color* image) {
  const Pixel at = this_threads_pixel<kDimensions>(scene);
  if (!at.exists) return;
  image[at.y * scene.width + at.x] =
      colors[count_with_checks<kCycles>(scene, scene.point(at.x, at.y))];
}

KernelSpec interior_checks_spec() {
  const auto instance = []<class T, Layout kLayout, int kDimensions, bool kCycles>() {
    return on_grid(Global<interior_checks<T, ColorOf<kLayout>, kDimensions, kCycles>>());
  };
  return {
      .summary = "The cardioid and bulb test, and periodicity checking",
      .rungs = {{"interior checks", "aligned stores", Values{{"shortcuts", "bulbs+cycles"}},
                 "The cardioid and bulb test and periodicity checking change no pixel. With no "
                 "inside in view, the comparisons only cost."},
                {"mirror", "interior checks", Values{{"shortcuts", "exact"}},
                 "Rows below the real axis are copies of those above it, if the view has both."}},
      .at_run_time = {Trait::bulbs},
      .plan = plan_on_grid,
      .instances = compiled_for<Floats, Among<Trait::layout, Layout::counts, Layout::gray1>,
                                Dimensions, OffAndOn<Trait::cycles>>(instance)};
}
