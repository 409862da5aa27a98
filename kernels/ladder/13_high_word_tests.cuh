// Rung 13: every step is tested again, but in f32, on the high words of the doubles. Only the last
// test is in f64, and nothing overshoots or is replayed. It wins on consumer GPUs, where an f64
// operation costs as much as 64 others. It loses where f64 is fast.

__global__ void high_word_tests(Scene<double> scene, HighWordTest test, const std::uint32_t* colors,
                                std::uint32_t* image) {
  const Pixel at = this_threads_pixel<2>(scene);
  if (!at.exists) return;
  Complex<double> z = scene.point(at.x, at.y);
  const Complex<double> c = scene.constant(z);
  std::uint32_t n = scene.first_count();
  if (IntegerDoubling::is_exact_for(z, c)) {
    for (; n < scene.limit && test.surely_inside(z); ++n) {  // in fractal/bit_tricks.hpp
      mark_step<kHighWordLoop>();
      z = IntegerDoubling::step(z, c);
    }
  }
  image[at.y * scene.width + at.x] =
      colors[finish_orbit<0>(scene, Formula(), z, c, n, {z}).escape.count];
}

KernelSpec high_word_tests_spec() {
  const auto instance = []<class T, int>() {
    return launched_by(Global<high_word_tests>(), [](const auto& kernel, const Band& band) {
      const Scene<T> scene = band.scene<T>();
      kernel.launch(band, band.grid_map().shape(), scene, HighWordTest(scene.radius2),
                    band.canvas().colors, band.words());
    });
  };
  return {.summary = "An escape test in f32, on the doubles' high words",
          .rungs = {{"high-word tests", "integer doubling", Values{{"check-every", 1L}},
                     "Each step is tested in f32, so none overshoots or is replayed. It pays only "
                     "where f64 is slow."}},
          .plan = plan_with_loop<kHighWordLoop>,
          .instances = compiled_for<Among<Trait::precision, Precision::f64>, Planar>(instance)};
}
