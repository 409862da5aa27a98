// The released way to write a kernel: a struct with an operator()(const Thread&), which these turn
// into a __global__ function.
#pragma once

#include "kernels/device/program.hpp"

#ifdef __CUDA_ARCH__
#define MB_UNROLL _Pragma("unroll")
#else
#define MB_UNROLL
#endif

namespace mandelbench::gpu {

#ifdef __CUDACC__
// The bound keeps the registers within what the largest block leaves to each thread. A body that
// needs more of them declares a smaller kMaxThreads.
template <class Body>
constexpr std::uint32_t max_threads() {
  if constexpr (requires { Body::kMaxThreads; }) return Body::kMaxThreads;
  if constexpr (requires { Body::kMostThreads; }) return Body::kMostThreads;
  return kMaxThreadsPerBlock;
}

template <class Body>
__global__ void __launch_bounds__(max_threads<Body>()) device_entry(const Body body) {
  body(Thread{{threadIdx.x, threadIdx.y},
              {blockIdx.x, blockIdx.y},
              {{gridDim.x, gridDim.y}, {blockDim.x, blockDim.y}}});
}
#endif

template <class Body>
void host_entry(const void* body, const Thread& thread) {
  (*static_cast<const Body*>(body))(thread);
}

template <class Body>
Kernel kernel_of() {
  Kernel kernel{&typeid(Body), nullptr, host_entry<Body>, false};
  if constexpr (requires { Body::kSyncsWarps; }) kernel.syncs_warps = Body::kSyncsWarps;
#ifdef __CUDACC__
  kernel.device_entry = reinterpret_cast<const void*>(&device_entry<Body>);
#endif
  return kernel;
}

template <class Body>
void launch(const Band& band, const LaunchShape& shape, const Body& body) {
  band.launched = {kernel_of<Body>(), shape};
  band.device.launch(band.launched->kernel, shape, &body);
}

}  // namespace mandelbench::gpu
