// Kernels in CUDA's own spelling. both_sides.hpp compiles one for the GPU and for the host
// executor. This file has the built-ins that it sees on the host, and turns the two copies into a
// Kernel.
#pragma once

#include <bit>
#include <utility>

#include "kernels/device/launch.hpp"

namespace mandelbench::gpu {

#ifdef __CUDACC__
namespace device_side {
__device__ inline Thread this_thread() {
  return {{threadIdx.x, threadIdx.y},
          {blockIdx.x, blockIdx.y},
          {{gridDim.x, gridDim.y}, {blockDim.x, blockDim.y}}};
}
}  // namespace device_side
#endif

namespace host_side {

// A block runs on one thread of the host, and its fibers set these again whenever they resume.
inline thread_local Dim threadIdx, blockIdx, blockDim, gridDim;
inline thread_local const Thread* running_thread = nullptr;

inline const Thread& this_thread() { return *running_thread; }

inline void run_as(const Thread* thread) {
  running_thread = thread;
  threadIdx = thread->index;
  blockIdx = thread->block;
  blockDim = thread->shape.block;
  gridDim = thread->shape.grid;
}

inline const LaneValues& exchange_with(std::uint32_t mask, std::uint32_t value) {
  if (mask != kAllLanes) throw DeviceError("the host executor takes only full warp masks", false);
  const Thread* self = running_thread;
  const LaneValues& values = exchange_in_warp(self->host_warp, value);
  run_as(self);
  return values;
}

inline void __syncthreads() {
  const Thread* self = running_thread;
  sync_block(self->host_warp);
  run_as(self);
}

inline void __syncwarp(std::uint32_t mask = kAllLanes) { exchange_with(mask, 0); }

inline std::uint32_t __shfl_sync(std::uint32_t mask, std::uint32_t value, int lane) {
  return exchange_with(mask, value)[lane % kWarpSize];
}

inline std::uint32_t __ballot_sync(std::uint32_t mask, bool vote) {
  const LaneValues& votes = exchange_with(mask, vote ? 1 : 0);
  std::uint32_t bits = 0;
  for (std::uint32_t lane = 0; lane < kWarpSize; ++lane) bits |= votes[lane] << lane;
  return bits;
}

inline bool __any_sync(std::uint32_t mask, bool vote) { return __ballot_sync(mask, vote) != 0; }
inline bool __all_sync(std::uint32_t mask, bool vote) { return __ballot_sync(mask, vote) == mask; }
inline int __popc(std::uint32_t bits) { return std::popcount(bits); }

inline std::uint32_t atomicAdd(std::uint32_t* address, std::uint32_t value) {
  return __atomic_fetch_add(address, value, __ATOMIC_RELAXED);
}

// These two are for shared memory, which only one fiber touches at a time.
inline void atomicMin(std::uint32_t* address, std::uint32_t value) {
  *address = minimum(*address, value);
}
inline void atomicMax(std::uint32_t* address, std::uint32_t value) {
  *address = maximum(*address, value);
}

}  // namespace host_side

template <auto kHostCopy>
struct Function;

template <class... Parameters, void (*kHostCopy)(Parameters...)>
struct Function<kHostCopy> {
  Kernel kernel;

  explicit Function(const Kernel& both_copies) : kernel(both_copies) {}
  explicit Function(void (*device_copy)(Parameters...), Sync sync = Sync::none)
      : kernel{&typeid(Function),
               reinterpret_cast<const void*>(device_copy),
               call,
               sync == Sync::warp,
               sync == Sync::block,
               true} {}

  void launch(Device& device, const LaunchShape& shape, Parameters... arguments) const {
    const void* const pointers[] = {&arguments...};
    device.launch(kernel, shape, pointers);
  }
  // The case's record names the last kernel that was launched in this way.
  void launch(const Band& band, const LaunchShape& shape, Parameters... arguments) const {
    band.launched = {kernel, shape};
    launch(band.device, shape, arguments...);
  }

 private:
  template <std::size_t... kIndex>
  static void unpack(const void* const* pointers, std::index_sequence<kIndex...> /*indices*/) {
    kHostCopy(*static_cast<const Parameters*>(pointers[kIndex])...);
  }

  static void call(const void* body, const Thread& thread) {
    host_side::run_as(&thread);
    unpack(static_cast<const void* const*>(body), std::index_sequence_for<Parameters...>());
  }
};

// MB_FUNCTION(Sync::none, name<double>) is both copies of that __global__ function.
#ifdef __CUDACC__
#define MB_FUNCTION(sync, ...) Function<&host_side::__VA_ARGS__>(&device_side::__VA_ARGS__, sync)
#else
#define MB_FUNCTION(sync, ...) Function<&host_side::__VA_ARGS__>(nullptr, sync)
#endif

}  // namespace mandelbench::gpu
