// The grid starts at the last pixel. This file is compiled for the GPU and for the host executor.
__global__ void reversed(Scene<double> scene, std::uint32_t* counts) {
  const std::uint32_t thread = blockIdx.x * blockDim.x + threadIdx.x;
  if (thread >= scene.width * scene.height) return;
  const std::uint32_t i = scene.width * scene.height - 1 - thread;
  const Complex<double> point = scene.point(i % scene.width, i / scene.width);
  counts[i] = plain_escape<Quadratic<Arithmetic::fused>>(scene, point).count;
}
