#include "fractal/escape.hpp"
#include "kernels/device/global_function.hpp"

using namespace mandelbench;

// The grid starts at the last pixel.
__global__ void reversed(Scene<double> scene, std::uint32_t* counts) {
  const std::uint32_t thread = blockIdx.x * blockDim.x + threadIdx.x;
  if (thread >= scene.width * scene.height) return;
  const std::uint32_t i = scene.width * scene.height - 1 - thread;
  const Complex<double> point = scene.point(i % scene.width, i / scene.width);
  counts[i] = plain_escape<Quadratic<Arithmetic::fused>>(scene, point).count;
}

void launch_reversed(const gpu::Band& band) {
  gpu::Global<reversed>().launch(band, band.grid_map().shape(), band.scene<double>(), band.words());
}
