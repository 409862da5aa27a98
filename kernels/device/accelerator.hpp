// A device of a back end other than CUDA, and the way to list and open such devices.
#pragma once

#include <functional>

#include "kernels/device/device.hpp"

namespace mandelbench::gpu {

struct Accelerator {
  std::string name;
  std::string kind;  // gpu, cpu or other
  std::string platform;
  std::string driver;
  bool has_f64 = false;
  bool has_f32_fma = false;
  bool has_f32_denormals = false;
  std::uint64_t max_block = 0;  // work-items per group, in all and along each side
  std::uint64_t max_block_x = 0;
  std::uint64_t max_block_y = 0;
};

struct AcceleratorList {
  std::vector<Accelerator> devices;
  std::string why_none;
  std::vector<std::string> failed_drivers =
      {};  // each that is installed and gave no device, and why
};

struct Backend {
  std::string name;
  std::function<AcceleratorList()> list;
  std::function<std::shared_ptr<Device>(int index)> open;
  // Call before anything is written. It may start the program again, with what a driver needs.
  std::function<void()> prepare_process = [] {};
};

}  // namespace mandelbench::gpu
