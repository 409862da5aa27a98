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

template <class T, Arithmetic kArithmetic>
void launch_shading(const Band& band) {
  const auto [grid, block] = grid_and_block(band);
  auto* kernel =
      band.job.view.power > 2 ? shading<T, Power<kArithmetic>> : shading<T, Quadratic<kArithmetic>>;
  kernel<<<grid, block>>>(band.scene<T>(), band.grid_map(), band.job.fitted_paint(), band.pixels);
}
