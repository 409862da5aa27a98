// Lets a C++ compiler read a __global__ function, in a build that has no nvcc. Nothing here is
// defined, so the kernel cannot run.
#pragma once

#include "kernels/device/thread.hpp"

#define __global__ inline
#define __device__
#define __shared__ static
#define __launch_bounds__(...)

namespace mandelbench::gpu {
struct dim3 : Dim {
  dim3(unsigned x = 1, unsigned y = 1) : Dim{x, y} {}
};
}  // namespace mandelbench::gpu
extern const mandelbench::gpu::Dim threadIdx, blockIdx, blockDim, gridDim;
long long clock64();
void __syncthreads();
void __syncwarp(unsigned mask = ~0U);
unsigned __activemask();
unsigned __shfl_sync(unsigned mask, unsigned value, int lane);
unsigned __ballot_sync(unsigned mask, bool vote);
bool __any_sync(unsigned mask, bool vote);
bool __all_sync(unsigned mask, bool vote);
int __popc(unsigned bits);
unsigned atomicAdd(unsigned* address, unsigned value);
unsigned atomicMin(unsigned* address, unsigned value);
unsigned atomicMax(unsigned* address, unsigned value);
