// Rung 6: test for escape only every so many steps, then replay the last of them with tests.
// It wins on long orbits, where the test is three of the seven operations per step. It loses on
// very short ones, which overshoot. It is exact, and builds on rung 3.

template <bool kDefers, class T>
__device__ std::uint32_t deferred_count(const Scene<T>& scene, Complex<T> point,
                                        std::uint32_t check_every) {
  DeferredOrbit<Formula, 0, T> orbit(scene, point);  // in fractal/escape.hpp
  if (kDefers) take_stretches(scene, check_every, orbit);
  return orbit.replay(scene).escape.count;
}

template <class T, int kDimensions, bool kDefers>
__global__ void deferred_tests(Scene<T> scene, const std::uint32_t* colors, std::uint32_t* image,
                               std::uint32_t check_every) {
  const Pixel at = this_threads_pixel<kDimensions>(scene);
  if (!at.exists) return;
  image[at.y * scene.width + at.x] =
      colors[deferred_count<kDefers>(scene, scene.point(at.x, at.y), check_every)];
}

KernelSpec deferred_tests_spec() {
  const auto instance = []<class T, int kDimensions, bool kDefers>() {
    const auto function = Global<deferred_tests<T, kDimensions, kDefers>>();
    return launched_by(function, [](const auto& kernel, const Band& band) {
      kernel.launch(band, band.grid_map().shape(), band.scene<T>(), band.canvas().colors,
                    band.words(), band.settings.check_every);
    });
  };
  return {.summary = "An escape test only every so many steps",
          .rungs = {{"deferred tests", "aligned stores", Values{{"check-every", 16L}},
                     "The escape test is three of a step's seven operations. Short orbits lose "
                     "that gain to overshoot and replay."}},
          .plan = plan_on_grid,
          .instances = compiled_for<Floats, Dimensions, OffAndOn<Trait::check_every>>(instance)};
}
