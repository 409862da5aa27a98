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

template <class T, Arithmetic kArithmetic, class Step = Quadratic<kArithmetic>>
void launch_general(const Band& band) {
  const auto [grid, block] = grid_and_block(band);
  auto* kernel =
      band.settings.check_every > 1 ? general<T, Step, kDeferredLoop> : general<T, Step, 0>;
  kernel<<<grid, block>>>(band.scene<T>(), band.grid_map(), band.job.fitted_paint(), band.pixels);
}
