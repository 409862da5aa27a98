// An OpenCL device behind the interface that CUDA's has, so that both share bands, poison and
// guards.
#pragma once

#include <map>

#include "kernels/device/accelerator.hpp"
#include "kernels/opencl/bindings.hpp"
#include "support/stopwatch.hpp"

namespace mandelbench::opencl {

// Calls `work`, and turns the bindings' errors into DeviceError.
template <class Work>
auto checked(const Work& work) {
  try {
    return work();
  } catch (const cl::Error& error) {
    // A driver may report a fault in a kernel with any code, so the process is not used again.
    throw gpu::DeviceError(std::string("OpenCL's ") + error.what() + " failed with error " +
                               std::to_string(error.err()),
                           true);
  }
}

template <class... Arguments>
void set_arguments(cl::Kernel& kernel, const Arguments&... arguments) {
  cl_uint index = 0;
  (kernel.setArg(index++, arguments), ...);
}

class Device final : public gpu::Device {
 public:
  // Where an address from `allocate` lies.
  struct Place {
    cl::Buffer buffer;
    cl_ulong offset;
  };

  explicit Device(const cl::Device& device);

  [[nodiscard]] const gpu::DeviceInfo& info() const override { return info_; }
  std::uint64_t free_bytes() override { return info_.memory_bytes; }
  std::shared_ptr<void> allocate(std::size_t bytes) override;
  std::shared_ptr<void> pin(void* /*host_memory*/, std::size_t /*bytes*/) override { return {}; }
  void upload(void* to, const void* from, std::size_t bytes) override;
  void download(void* to, const void* from, std::size_t bytes) override;
  void fill(void* to, std::uint8_t value, std::size_t bytes) override;
  // These two are for CUDA's kernels, and throw.
  gpu::KernelUsage usage(const gpu::Kernel& kernel, std::uint32_t block_threads) override;
  void launch(const gpu::Kernel& kernel, const gpu::LaunchShape& shape, const void* body) override;
  // The sum over the commands' profiling events, so compilation and the host's delays are left out.
  void start_timer() override { events_.clear(); }
  double stop_timer_s() override;
  [[nodiscard]] gpu::Timing timing() const override { return timing_; }

  [[nodiscard]] Place place_of(const void* address) const;
  cl::Kernel built(const std::string& text, const char* name, const std::string& options);
  // From the file of that name, built once for each set of options.
  cl::Kernel& kernel(const char* name, const std::string& options);
  // The lanes of the widest vector that is one instruction.
  [[nodiscard]] std::uint32_t native_lanes(bool f64) const {
    return f64 ? device_.getInfo<CL_DEVICE_NATIVE_VECTOR_WIDTH_DOUBLE>()
               : device_.getInfo<CL_DEVICE_NATIVE_VECTOR_WIDTH_FLOAT>();
  }
  [[nodiscard]] std::size_t max_block_of(const cl::Kernel& kernel) const;
  void enqueue(const cl::Kernel& kernel, const cl::NDRange& global, const cl::NDRange& local);

 private:
  struct Buffers {
    std::mutex mutex;  // since a handle may go while another thread uses the device
    std::map<const std::byte*, cl::Buffer> by_address;
  };

  cl::Event* next_event();

  cl::Device device_;
  cl::Context context_;
  cl::CommandQueue queue_;
  gpu::DeviceInfo info_;
  std::shared_ptr<Buffers> buffers_ = std::make_shared<Buffers>();
  std::map<std::string, cl::Kernel> kernels_;
  std::vector<cl::Event> events_;
  Stopwatch since_first_command_;
  gpu::Timing timing_ = gpu::Timing::events;
};

}  // namespace mandelbench::opencl
