// `cuda-complex`: one element-wise function, with early exit, mapped over an array of complex
// numbers. It wins over whole-array code by stopping early and keeping z in registers. It loses to
// `cuda` only by building and reading that array: in C++ the complex type itself costs nothing.

template <class T>
__global__ void complex_points(Scene<T> scene, Complex<T>* points) {
  const std::uint32_t i = blockIdx.x * blockDim.x + threadIdx.x;
  if (i < scene.width * scene.height) points[i] = scene.point(i % scene.width, i / scene.width);
}

template <class T, class Step>
__global__ void __launch_bounds__(1024)
    complex_escape(Scene<T> scene, const Complex<T>* points, Paint paint, void* image) {
  const std::uint32_t i = blockIdx.x * blockDim.x + threadIdx.x;
  if (i < scene.width * scene.height)
    store_escape(paint, image, i, plain_escape<Step>(scene, points[i]));
}

template <class T, Arithmetic kArithmetic>
void launch_complex(const Band& band) {
  const auto [grid, block] = grid_and_block(band);
  auto* points = static_cast<Complex<T>*>(band.scratch);
  complex_points<<<grid, block>>>(band.scene<T>(), points);
  complex_escape<T, Quadratic<kArithmetic>>
      <<<grid, block>>>(band.scene<T>(), points, band.job.fitted_paint(), band.pixels);
}
