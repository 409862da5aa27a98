// What the kernels' units start with. The files outside the ladder include nothing themselves.
#pragma once

#include "fractal/array_passes.hpp"
#include "fractal/deep/scaled_orbit.hpp"
#include "fractal/pixel.hpp"
#include "kernels/device/global_function.hpp"
#include "kernels/device/stream_hold.hpp"
#include "kernels/kernel_spec.hpp"

// In these units alone, what <<<>>> and two calls of CUDA's compile to goes to `RoutedLaunches`.
asm(".set __cudaPushCallConfiguration, mb_push_shape\n"
    ".set __cudaPopCallConfiguration, mb_pop_shape\n"
    ".set __cudaGetKernel, mb_get_kernel\n"
    ".set __cudaLaunchKernel, mb_launch\n"
    ".set cudaLaunchKernel, mb_launch\n"
    ".set cudaMemset, mb_fill\n"
    ".set cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags, mb_blocks_per_sm");

namespace mandelbench::gpu {

__device__ inline Thread this_thread() {
  return {{threadIdx.x, threadIdx.y},
          {blockIdx.x, blockIdx.y},
          {{gridDim.x, gridDim.y}, {blockDim.x, blockDim.y}}};
}

inline std::pair<dim3, dim3> grid_and_block(const Band& band) {
  const auto [grid, block] = band.grid_map().shape();
  return {{grid.x, grid.y}, {block.x, block.y}};
}

}  // namespace mandelbench::gpu
