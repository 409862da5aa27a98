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

KernelSpec complex_spec() {
  const auto instance = []<class T, Arithmetic kArithmetic>() {
    const auto function = Global<complex_escape<T, Quadratic<kArithmetic>>>();
    return launched_by(function, [](const auto& kernel, const Band& band) {
      const LaunchShape shape = band.grid_map().shape();
      auto* points = static_cast<Complex<T>*>(band.scratch);
      Global<complex_points<T>>().launch(band, shape, band.scene<T>(), points);
      kernel.launch(band, shape, band.scene<T>(), points, band.job.fitted_paint(), band.pixels);
    });
  };
  return {.summary = "One element-wise function over an array of complex numbers",
          .variant = "cuda-complex",
          .colors = Colors::computed,
          .scratch_bytes_per_pixel = sizeof(Complex<double>),
          .plan = plan_on_grid,
          .instances = compiled_for<Precisions, Arithmetics>(instance)};
}
