// Turns a __global__ function into a Kernel, which a card or the virtual GPU can launch.
#pragma once

#include "kernels/device/program.hpp"

#ifndef __CUDACC__
#include "kernels/device/without_nvcc.hpp"
#endif

namespace mandelbench::gpu {

template <auto kFunction>
struct Global;

template <class... Parameters, void (*kFunction)(Parameters...)>
struct Global<kFunction> {
  Kernel kernel;

  explicit Global(const Kernel& with_these_parameters) : kernel(with_these_parameters) {}
  explicit Global(Sync sync = Sync::none)
      : kernel{&typeid(Global), nullptr, nullptr, sync == Sync::warp, sync == Sync::block, true} {
#ifdef __CUDACC__
    kernel.device_entry = reinterpret_cast<const void*>(kFunction);
#endif
  }

  void launch(Device& device, const LaunchShape& shape, Parameters... arguments) const {
    const void* const pointers[] = {&arguments...};
    device.launch(kernel, shape, pointers);
  }
  // The case's record names the last kernel that was launched in this way.
  void launch(const Band& band, const LaunchShape& shape, Parameters... arguments) const {
    band.launched = {kernel, shape};
    launch(band.device, shape, arguments...);
  }
};

}  // namespace mandelbench::gpu
