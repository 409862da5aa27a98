// Rung 2: 2D blocks. In a block that is 8 threads wide, a warp is a patch of 8×4 pixels.
// It wins where counts vary, since a compact warp crosses fewer contours and diverges less. The
// division that it saves is nothing beside an orbit.

// Each rung can be compiled without its idea, so that a sweep over that axis changes nothing else.
template <int kDimensions, class T>
__device__ Pixel this_threads_pixel(const Scene<T>& scene) {
  const std::uint32_t x = blockIdx.x * blockDim.x + threadIdx.x;
  const std::uint32_t y = blockIdx.y * blockDim.y + threadIdx.y;
  if (kDimensions == 1) return {x % scene.width, x / scene.width, x < scene.width * scene.height};
  return {x, y, x < scene.width && y < scene.height};
}

template <class T, int kDimensions>
__global__ void blocks_2d(Scene<T> scene, const Rgb* colors, Rgb* image) {
  const Pixel at = this_threads_pixel<kDimensions>(scene);
  if (!at.exists) return;
  image[at.y * scene.width + at.x] = colors[escape_count(scene, scene.point(at.x, at.y))];
}

KernelSpec blocks_2d_spec() {
  const auto instance = []<class T, Layout, int kDimensions>() {
    return on_grid(Global<blocks_2d<T, kDimensions>>());
  };
  return {
      .summary = "2D blocks, for less warp divergence",
      .rungs = {{"2D blocks", "thread per pixel", Values{{"indexing", "2d"}},
                 "A warp of 8×4 pixels crosses fewer contours, so there is less warp divergence."}},
      .plan = plan_on_grid,
      .instances = compiled_for<Floats, Among<Trait::layout, Layout::rgb3>, Dimensions>(instance)};
}
