// `cuda-array`: whole-array code, one launch for each operation of each step.
// It never wins: every pixel takes every step, and each operation goes through memory.

template <class T, Arithmetic kArithmetic, ArrayPass kPass>
__global__ void __launch_bounds__(1024)
    array_pass(ArrayPasses<T, kArithmetic> arrays, Scene<T> scene, Paint paint, void* image) {
  const std::uint32_t i = blockIdx.x * blockDim.x + threadIdx.x;
  if (i >= scene.width * scene.height) return;
  if constexpr (kPass == ArrayPass::start)
    arrays.start(i, scene, scene.point(i % scene.width, i / scene.width));
  if constexpr (kPass == ArrayPass::tally) arrays.tally(i, scene.radius2);
  if constexpr (kPass == ArrayPass::step) arrays.step(i);
  if constexpr (kPass == ArrayPass::test) arrays.test(i, scene.radius2);
  if constexpr (kPass == ArrayPass::store) arrays.store(i, paint, image);
}

template <class T, Arithmetic kArithmetic>
void launch_array(const Band& band) {
  static_assert(ArrayPasses<T, kArithmetic>::kBytesPerPixel <= 44, "as in table.json");
  const auto arrays = ArrayPasses<T, kArithmetic>::in(band.scratch, band.pixel_count());
  const auto launch = [&, shape = grid_and_block(band), scene = band.scene<T>(),
                       paint = band.job.fitted_paint()](auto* pass) {
    pass<<<shape.first, shape.second>>>(arrays, scene, paint, band.pixels);
  };
  launch(array_pass<T, kArithmetic, ArrayPass::start>);
  for (std::uint32_t n = 0; n < band.job.view.iterations && !band.job.stopped(); ++n) {
    launch(array_pass<T, kArithmetic, ArrayPass::tally>);
    launch(array_pass<T, kArithmetic, ArrayPass::step>);
    launch(array_pass<T, kArithmetic, ArrayPass::test>);
  }
  launch(array_pass<T, kArithmetic, ArrayPass::store>);
}
