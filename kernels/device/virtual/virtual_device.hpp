// The device interface on the virtual GPU. It proves kernels right, and its timer stands still.
#pragma once

#include "kernels/device/device.hpp"
#include "simulator/gpu.hpp"

namespace mandelbench::gpu {

class VirtualDevice final : public Device {
 public:
  // With `host_memory`, the host can use what it allocates, which a kernel for the CPU needs.
  explicit VirtualDevice(std::shared_ptr<sim::Gpu> gpu = std::make_shared<sim::Gpu>(),
                         bool host_memory = false);

  [[nodiscard]] const std::shared_ptr<sim::Gpu>& gpu() const { return gpu_; }

  [[nodiscard]] const DeviceInfo& info() const override { return info_; }
  std::uint64_t free_bytes() override { return info_.memory_bytes; }
  std::shared_ptr<void> allocate(std::size_t bytes) override;
  std::shared_ptr<void> pin(void* /*host_memory*/, std::size_t /*bytes*/) override { return {}; }
  void upload(void* to, const void* from, std::size_t bytes) override;
  void download(void* to, const void* from, std::size_t bytes) override;
  void fill(void* to, std::uint8_t value, std::size_t bytes) override;
  KernelUsage usage(const Kernel& kernel, std::uint32_t block_threads) override;
  // Any fault throws, even one that a card would carry on after.
  void launch(const Kernel& kernel, const LaunchShape& shape, const void* body) override;
  void start_timer() override {}
  double stop_timer_s() override { return 0; }

 private:
  const sim::Kernel& code_of(const Kernel& kernel);
  std::byte* bytes_at(const void* address, std::size_t bytes) const;

  std::shared_ptr<sim::Gpu> gpu_;
  std::shared_ptr<std::recursive_mutex> memory_mutex_ = std::make_shared<std::recursive_mutex>();
  DeviceInfo info_;
  bool host_memory_;
};

// Runs a kernel that has a `host_entry`. Only a program that is built with the installed headers
// can have one, and those set this.
inline void (*run_on_host)(const Kernel& kernel, const LaunchShape& shape,
                           const void* body) = nullptr;

}  // namespace mandelbench::gpu
