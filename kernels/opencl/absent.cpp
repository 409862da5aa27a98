// Takes the place of the other sources in a build without OpenCL.
#include "kernels/opencl/opencl.hpp"

namespace mandelbench::opencl {

gpu::Backend backend() {
  const auto list = [] {
    return gpu::AcceleratorList{{},
                                "no OpenCL device: this build has no OpenCL, since CL/opencl.hpp "
                                "was not found or MANDELBENCH_OPENCL was OFF"};
  };
  return {"opencl", list, nullptr};
}

gpu::Program program() { return {.launch = nullptr}; }
gpu::Program tuned_program() { return program(); }

std::function<void(MbCall&)> users_kernel(gpu::Device& /*device*/, const std::string& /*text*/,
                                          const std::vector<std::filesystem::path>& /*includes*/,
                                          bool /*wide*/) {
  return nullptr;
}

}  // namespace mandelbench::opencl
