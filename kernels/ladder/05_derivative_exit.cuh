// Rung 5: an orbit stops once its derivative is below ε, since a cycle is then attracting it.
// It wins by far where the inside of the set is in view. Elsewhere it costs three more operations
// per step. It is approximate: an orbit that passes close to 0 may still escape later.

template <class T, int kDimensions, bool kExits>
__global__ void derivative_exit(Scene<T> scene, const std::uint32_t* colors, std::uint32_t* image) {
  const Pixel at = this_threads_pixel<kDimensions>(scene);
  if (!at.exists) return;
  Complex<T> z = scene.point(at.x, at.y);
  const Complex<T> c = scene.constant(z);
  std::uint32_t n = scene.first_count();
  T derivative2 = 1;  // its squared modulus
  for (T norm = Formula::norm(z); n < scene.limit && norm <= scene.radius2; ++n) {
    mark_step<kExits ? kDerivativeLoop : 0>();
    derivative2 = derivative2 * Formula::squared_slope(norm);
    if (kExits && derivative2 < scene.epsilon2) {
      n = scene.limit;
      break;
    }
    z = Formula::step(z, c);
    norm = Formula::norm(z);
  }
  image[at.y * scene.width + at.x] = colors[n];
}

KernelSpec derivative_exit_spec() {
  const auto instance = []<class T, int kDimensions, bool kExits>() {
    return on_grid(Global<derivative_exit<T, kDimensions, kExits>>());
  };
  return {.summary = "An early exit for orbits that contract",
          .rungs = {{"derivative exit", "aligned stores", Values{{"shortcuts", "derivative"}},
                     "Orbits inside the set stop early, and all others pay three more operations "
                     "per step. It may get a few pixels wrong."}},
          .plan = plan_on_grid,
          .instances = compiled_for<Floats, Dimensions, OffAndOn<Trait::derivative>>(instance)};
}
