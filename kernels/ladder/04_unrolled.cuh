// Rung 4: each thread of rung 1 takes kUnroll adjacent pixels, in a loop that the compiler unrolls.
// It never wins. It spreads a warp's lanes kUnroll pixels apart, so they diverge more and their
// stores no longer coalesce. The later rungs go back to one pixel per thread.

template <class T, class Color, int kUnroll>
__global__ void unrolled(Scene<T> scene, const Color* colors, Color* image) {
  const std::uint32_t first = (blockIdx.x * blockDim.x + threadIdx.x) * kUnroll;
#pragma unroll
  for (int k = 0; k < kUnroll; ++k) {
    const std::uint32_t i = first + k;
    if (i >= scene.width * scene.height) return;
    image[i] = colors[escape_count(scene, scene.point(i % scene.width, i / scene.width))];
  }
}

#ifdef MB_HOST_SIDE
KernelSpec unrolled_spec() {
  const auto instance = []<class T, Layout kLayout, int kUnroll>() {
    return on_grid(MB_FUNCTION(Sync::none, unrolled<T, ColorOf<kLayout>, kUnroll>));
  };
  return {
      .summary = "Several pixels per thread, under #pragma unroll",
      .rungs = {{"unrolling by 32", "thread per pixel", Values{{"unroll", 32}},
                 "It spreads a warp's lanes apart, so they diverge more, and it leaves fewer warps "
                 "to fill the GPU."}},
      .plan = plan_on_grid,
      .instances = compiled_for<Among<Trait::precision, Precision::f64>, WordsAndRgb,
                                Among<Trait::unroll, 1, 2, 4, 8, 16, 32, 64, 96>>(instance)};
}
#endif
