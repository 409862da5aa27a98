// Compiles the file that MB_CUDA_SOURCE names twice: for the GPU in the namespace `device_side`,
// and as plain C++ for the host executor in `host_side`. That file includes no other header
// itself. What it has under MB_HOST_SIDE is compiled only once, and can name both copies.
#include "kernels/device/cuda_function.hpp"

#ifdef __CUDACC__
namespace mandelbench::gpu::device_side {
#include MB_CUDA_SOURCE
}  // namespace mandelbench::gpu::device_side
#endif

#pragma push_macro("__global__")
#pragma push_macro("__device__")
#pragma push_macro("__shared__")
#pragma push_macro("__launch_bounds__")
#undef __global__
#undef __device__
#undef __shared__
#undef __launch_bounds__
#define __global__
#define __device__
#define __shared__ static thread_local
#define __launch_bounds__(...)
#define MB_HOST_SIDE

namespace mandelbench::gpu::host_side {
#include MB_CUDA_SOURCE
}  // namespace mandelbench::gpu::host_side

#pragma pop_macro("__global__")
#pragma pop_macro("__device__")
#pragma pop_macro("__shared__")
#pragma pop_macro("__launch_bounds__")
#undef MB_HOST_SIDE
#undef MB_CUDA_SOURCE
