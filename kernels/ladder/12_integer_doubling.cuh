// Rung 12: x + x becomes an integer addition to x's exponent, which leaves three FMAs per step.
// It wins by up to a third where the floating-point units are the limit. It gains nothing in f32 on
// Pascal or from the RTX 30 series on, where either addition takes an issue slot.

template <class T, int kSteps>
__global__ void integer_doubling(Scene<T> scene, const std::uint32_t* colors,
                                 std::uint32_t* image) {
  const Pixel at = this_threads_pixel<2>(scene);
  if (!at.exists) return;
  const Complex<T> z = scene.point(at.x, at.y);
  const bool exact = IntegerDoubling::is_exact_for(z, scene.constant(z));  // fractal/bit_tricks.hpp
  image[at.y * scene.width + at.x] =
      colors[count_in_stretches<kSteps, IntegerDoubling>(scene, z, exact)];
}

KernelSpec integer_doubling_spec() {
  const auto instance = []<class T, int, int kSteps>() {
    return on_grid(Global<integer_doubling<T, kSteps>>());
  };
  return {.summary = "Three FMAs per step, with x doubled on the integer pipe",
          .rungs = {{"integer doubling", "fixed stretches", Values(),
                     "Adding one to x's exponent doubles it, so a step has three floating-point "
                     "operations for four."}},
          .plan = plan_with_loop<kFixedLoop>,
          .instances = compiled_for<Floats, Planar, Stretches>(instance)};
}
