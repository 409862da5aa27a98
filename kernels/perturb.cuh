// `cuda-perturb`: a thread follows its pixel's offset from the reference orbit, in f64.
// It wins wherever f64 cannot tell the pixels apart. It loses on shallow views, where it does
// three times the arithmetic and reads the reference at every step.

// Aiming at two blocks on an SM would make ptxas spill.
template <bool kJumps, class Orbit>
__global__ void __launch_bounds__(512, 1)
    perturb(DeepScene scene, GridMap map, Paint paint, void* image) {
  const Pixel at = map.pixel(this_thread(), 0);
  if (!at.exists) return;
  const Complex<double> dc{scene.dc_re[at.x], scene.dc_im[at.y]};
  const Escape escape = deep_escape<kJumps, Orbit>(scene, dc);
  const std::uint64_t index = std::uint64_t{at.y} * scene.width + at.x;
  if (detail_of(paint) != Detail::sample) {
    store_escape(paint, image, index, escape);
  } else if constexpr (std::is_same_v<Orbit, ScaledOrbit>) {
    store_sample(paint, image, index, scaled_sample(scene, paint, dc, escape));
  } else {
    store_sample(paint, image, index, deep_sample(scene, paint, dc, escape));
  }
}

#ifdef MB_HOST_SIDE
// The reference orbit decides which instantiation runs, and no axis does.
template <class Orbit>
void launch_orbits(const Band& band) {
  const auto launch = [&](const auto& kernel) {
    kernel.launch(band, band.grid_map().shape(), band.deep.band(band.rows), band.grid_map(),
                  band.job.fitted_paint(), band.pixels);
  };
  band.deep.has_jumps() ? launch(MB_FUNCTION(Sync::none, perturb<true, Orbit>))
                        : launch(MB_FUNCTION(Sync::none, perturb<false, Orbit>));
}

KernelSpec perturb_spec() {
  const auto launch = [](const Kernel& /*plainest*/, const Band& band) {
    band.deep.is_scaled() ? launch_orbits<ScaledOrbit>(band) : launch_orbits<DeepOrbit>(band);
  };
  return {.summary = "Deep zoom: offsets from a reference orbit",
          .variant = "cuda-perturb",
          .at_run_time = {Trait::indexing},
          .colors = Colors::traced,
          .max_threads = 512,
          .instances = {{MB_FUNCTION(Sync::none, perturb<false, DeepOrbit>).kernel, launch}}};
}
#endif
