// `cuda-perturb`: a thread follows its pixel's offset from the reference orbit.
// It wins wherever f64 cannot tell the pixels apart, and in f32 on GPUs whose f64 is slow. In f64
// it loses on shallow views, where a step takes 6 to 16 operations and a load.

// Either answer gives the same bits, so the vote only keeps a warp from running both loops.
__device__ inline bool in_all_running_lanes(bool vote) { return __all_sync(__activemask(), vote); }

// While d is small, whole segments go without a test.
template <bool kJumps, class Orbit, class T>
__device__ Escape escape_by_segments(const DeepScene& scene, Orbit orbit,
                                     const Complex<T>* reference, T radius2) {
  for (std::uint32_t n = 1;;) {
    while (
        in_all_running_lanes(n + kSegmentSteps <= scene.limit && is_safe<kJumps>(scene, orbit))) {
#pragma unroll
      for (std::uint32_t i = 0; i < kSegmentSteps; ++i) {
        mark_step<kFixedLoop>();
        orbit.d = perturbed_step((reference + orbit.index)[i], orbit.d, orbit.dc);
      }
      orbit.index += kSegmentSteps;
      n += kSegmentSteps;
    }
    do {
      mark_step<0>();
      const T norm = DeepFormula::norm(orbit.z(scene));
      if (n >= scene.limit || !(norm <= radius2)) return {n, static_cast<float>(norm)};
      n += orbit.template advance<kJumps>(scene, scene.limit - n);
    } while (!starts_segment(orbit.index));
  }
}

// Aiming at two blocks on an SM would make ptxas spill.
template <bool kJumps, class Orbit>
__global__ void __launch_bounds__(512, 1)
    perturb(DeepScene scene, GridMap map, Paint paint, void* image) {
  const Pixel at = map.pixel(this_thread(), 0);
  if (!at.exists) return;
  const Complex<double> dc{scene.dc_re[at.x], scene.dc_im[at.y]};
  const std::uint64_t index = std::uint64_t{at.y} * scene.width + at.x;
  const bool shaded = detail_of(paint) == Detail::sample;
  if constexpr (std::is_same_v<Orbit, NarrowOrbit>) {
    store_escape(paint, image, index,
                 escape_by_segments<false>(scene, Orbit::start(scene, dc), scene.narrow_reference,
                                           static_cast<float>(scene.radius2)));
  } else if constexpr (std::is_same_v<Orbit, ScaledOrbit>) {
    const Escape escape = deep_escape<kJumps, Orbit>(scene, dc);
    shaded ? store_sample(paint, image, index, scaled_sample(scene, paint, dc, escape))
           : store_escape(paint, image, index, escape);
  } else {
    const Escape escape =
        escape_by_segments<kJumps>(scene, Orbit{dc}, scene.reference, scene.radius2);
    shaded ? store_sample(paint, image, index, deep_sample(scene, paint, dc, escape))
           : store_escape(paint, image, index, escape);
  }
}

// The reference orbit decides on jumps and exponents, and no axis does.
template <class T, Arithmetic>
void launch_perturb(const Band& band) {
  using Orbit = std::conditional_t<std::is_same_v<T, float>, NarrowOrbit, DeepOrbit>;
  const bool jumps = band.deep.has_jumps();
  auto* kernel = jumps ? perturb<true, DeepOrbit> : perturb<false, Orbit>;
  if (band.deep.is_scaled())
    kernel = jumps ? perturb<true, ScaledOrbit> : perturb<false, ScaledOrbit>;
  const auto [grid, block] = grid_and_block(band);
  kernel<<<grid, block>>>(band.deep.band(band.rows), band.grid_map(), band.job.fitted_paint(),
                          band.pixels);
}
