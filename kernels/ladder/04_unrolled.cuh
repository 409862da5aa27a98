// Rung 4: each thread of rung 1 takes kUnroll adjacent pixels, in a loop that the compiler unrolls.
// It never wins. It spreads a warp's lanes kUnroll pixels apart, so they diverge more and their
// stores no longer coalesce. The later rungs go back to one pixel per thread.

// With `strided`, a thread's pixels are a block apart, so that a warp's stay together.
template <class T, class Color, int kUnroll>
__global__ void unrolled(Scene<T> scene, const Color* colors, Color* image, bool strided) {
  const std::uint32_t first =
      blockIdx.x * blockDim.x * kUnroll + threadIdx.x * (strided ? 1 : kUnroll);
#pragma unroll
  for (int k = 0; k < kUnroll; ++k) {
    const std::uint32_t i = first + k * (strided ? blockDim.x : 1);
    if (i >= scene.width * scene.height) return;
    image[i] = colors[escape_count(scene, scene.point(i % scene.width, i / scene.width))];
  }
}

KernelSpec unrolled_spec() {
  const auto instance = []<class T, Layout kLayout, int kUnroll>() {
    using Color = ColorOf<kLayout>;
    return launched_by(
        Global<unrolled<T, Color, kUnroll>>(), [](const auto& kernel, const Band& band) {
          kernel.launch(band, band.grid_map().shape(), band.scene<T>(),
                        static_cast<const Color*>(band.colors), static_cast<Color*>(band.pixels),
                        band.settings.unroll_order == UnrollOrder::strided);
        });
  };
  return {
      .summary = "Several pixels per thread, under #pragma unroll",
      .rungs = {{"unrolling by 32", "thread per pixel", Values{{"unroll", 32L}},
                 "It spreads a warp's lanes apart, so they diverge more, and it leaves fewer warps "
                 "to fill the GPU."}},
      .at_run_time = {Trait::unroll_order},
      .plan = plan_on_grid,
      .instances = compiled_for<Among<Trait::precision, Precision::f64>, WordsAndRgb,
                                Among<Trait::unroll, 1, 2, 4, 8, 16, 32, 64, 96>>(instance)};
}
