// Rung 3: a pixel is one aligned 32-bit word, RGBA4, in place of three bytes.
// A warp's stores coalesce into one instruction where RGB3 needs three. That wins only if orbits
// are so short that the stores matter, and the copy back is a third larger.

template <class T, class Color, int kDimensions>
__global__ void aligned_stores(Scene<T> scene, const Color* colors, Color* image) {
  const Pixel at = this_threads_pixel<kDimensions>(scene);
  if (!at.exists) return;
  image[at.y * scene.width + at.x] = colors[escape_count(scene, scene.point(at.x, at.y))];
}

using WordsAndRgb = Among<Trait::layout, Layout::counts, Layout::rgb3>;

KernelSpec aligned_stores_spec() {
  const auto instance = []<class T, Layout kLayout, int kDimensions>() {
    return on_grid(Global<aligned_stores<T, ColorOf<kLayout>, kDimensions>>());
  };
  return {.summary = "One coalesced 32-bit store per pixel",
          .rungs = {{"aligned stores", "2D blocks", Values{{"layout", "rgba4"}},
                     "RGBA4 coalesces into one store instruction where RGB3 needs three. Beside an "
                     "orbit, neither counts for much."}},
          .plan = plan_on_grid,
          .instances = compiled_for<Precisions, WordsAndRgb, Dimensions>(instance)};
}
