// Rung 1: a thread per pixel in a 1D grid, storing three bytes.
// It is the simplest kernel that fills a GPU. It loses to warp divergence: a warp is 32 pixels of
// one row, and takes as long as the slowest of them.

// z ← z² + c, with and without fused multiply-add, is in fractal/formula.hpp.
using Formula = Quadratic<Arithmetic::fused>;

template <class T>
__device__ std::uint32_t escape_count(const Scene<T>& scene, Complex<T> z) {
  const Complex<T> c = scene.constant(z);
  std::uint32_t n = scene.first_count();
  while (n < scene.limit && Formula::norm(z) <= scene.radius2) {
    mark_step<0>();  // a comment in the PTX, by which the GPU model finds the loop
    z = Formula::step(z, c);
    ++n;
  }
  return n;
}

// `colors` has the color of each count.
template <class T>
__global__ void thread_per_pixel(Scene<T> scene, const Rgb* colors, Rgb* image) {
  const std::uint32_t i = blockIdx.x * blockDim.x + threadIdx.x;
  if (i >= scene.width * scene.height) return;
  image[i] = colors[escape_count(scene, scene.point(i % scene.width, i / scene.width))];
}

KernelSpec thread_per_pixel_spec() {
  const auto instance = []<class T, Layout>() { return on_grid(Global<thread_per_pixel<T>>()); };
  return {.summary = "A 1D grid, and three bytes per pixel",
          .rungs = {{"thread per pixel",
                     "",
                     {{"precision", "f64"},
                      {"indexing", "1d"},
                      {"layout", "rgb3"},
                      {"unroll", 1L},
                      {"check-every", 1L},
                      {"interleave", 1L},
                      {"shortcuts", "none"}},
                     "A 1D grid and RGB3. A warp is 32 pixels of one row, and takes as long as the "
                     "slowest of them."}},
          .plan = plan_on_grid,
          .instances = compiled_for<Floats, Among<Trait::layout, Layout::rgb3>>(instance)};
}
