// Makes a user's call on a device, with the values that one picture gives its names.
#pragma once

#include <functional>

#include "check/reading/source.hpp"
#include "kernels/device/call.h"
#include "kernels/device/program.hpp"
#include "simulator/gpu.hpp"

namespace mandelbench::source {

// The user's launch was refused, or its kernel faulted.
struct LaunchError : gpu::DeviceError {
  LaunchError(const std::string& what, bool sticky, bool is_final = false)
      : DeviceError(what, sticky), is_final(is_final) {}

  bool is_final;  // a race, a missing thread or an endless loop, which no other call would mend
};

class Caller {
 public:
  // Compiles for `device`, which for C and C++ has the host's memory.
  // A block of 0 threads leaves OpenCL's groups to the driver.
  Caller(const Source& source, std::shared_ptr<gpu::Device> device);

  // Uploads the axis tables. `threads` is for OpenMP.
  void set_picture(const View& view, const gpu::Settings& settings, int threads);
  void draw(void* pixels);

  [[nodiscard]] gpu::Device& device() const { return *device_; }
  // Of the type that `out` was taken as, or 1.
  [[nodiscard]] std::size_t element_bytes() const { return std::max(call_.mb_element_bytes, 1U); }
  // The warp instructions that the virtual GPU has executed, if that is the device.
  [[nodiscard]] std::optional<std::uint64_t> instructions() const;

 private:
  template <class T>
  const T* upload(const std::vector<T>& table);
  void throw_what_failed() const;

  std::shared_ptr<gpu::Device> device_;
  std::shared_ptr<sim::Gpu> virtual_gpu_;
  std::function<void(MbCall&)> entry_;
  void (*set_threads_)(int) = nullptr;
  bool only_launches_ = false;
  bool warm_ = false;
  MbCall call_{};
  std::vector<std::shared_ptr<void>> tables_;
  std::vector<double> re_, im_;
};

}  // namespace mandelbench::source
