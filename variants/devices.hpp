// The GPUs and the virtual GPU, each opened when first needed.
#pragma once

#include <functional>
#include <map>
#include <mutex>

#include "kernels/device/accelerator.hpp"

namespace mandelbench {

namespace sim {
class Gpu;
}

// Replaceable, so that tests can inject faults.
struct DeviceSource {
  std::function<gpu::GpuList()> list = gpu::list_gpus;
  std::function<std::shared_ptr<gpu::Device>(int index)> open = gpu::open_gpu;
  // How any other back end's devices are listed.
  std::function<gpu::AcceleratorList(const gpu::Backend&)> list_others =
      [](const gpu::Backend& backend) { return backend.list(); };
  // The card of `--device virtual`. Without it, that is a small one of no name.
  std::function<std::shared_ptr<sim::Gpu>()> virtual_gpu = nullptr;
};

class Devices {
 public:
  explicit Devices(DeviceSource source = {}) : source_(std::move(source)) {}

  const gpu::GpuList& gpus();
  // Empty if the device is there, and not known to be unusable.
  std::string why_missing(int device);
  // The same after launching a kernel on it.
  std::string why_unusable(int device);
  // From now on the GPU counts as missing.
  void give_up(int device, const std::string& reason);
  std::shared_ptr<gpu::Device> open(int device);

  // The same for another back end, whose devices have their own indices.
  const gpu::AcceleratorList& accelerators(const gpu::Backend& backend);
  std::shared_ptr<gpu::Device> open(const gpu::Backend& backend, int device);

 private:
  DeviceSource source_;
  std::mutex mutex_;
  std::optional<gpu::GpuList> gpus_;
  std::map<int, std::shared_ptr<gpu::Device>> opened_;
  std::map<int, std::string> given_up_;
  std::map<std::string, gpu::AcceleratorList> accelerators_;
  std::map<std::pair<std::string, int>, std::shared_ptr<gpu::Device>> opened_accelerators_;
};

std::string cpu_name();

}  // namespace mandelbench
