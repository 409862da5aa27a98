// The OpenCL back end. In a build without it, it lists no device.
#pragma once

#include <filesystem>

#include "kernels/device/accelerator.hpp"
#include "kernels/device/call.h"
#include "kernels/device/program.hpp"

namespace mandelbench::opencl {

// GPUs come first in its list.
gpu::Backend backend();
gpu::Program program();
gpu::Program tuned_program();
// Launches the kernel `mb_entry` of the text. Throws InputError with the driver's log.
std::function<void(MbCall&)> users_kernel(gpu::Device& device, const std::string& text,
                                          const std::vector<std::filesystem::path>& includes,
                                          bool wide);

}  // namespace mandelbench::opencl
