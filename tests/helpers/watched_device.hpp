// A device that tells of each launch, and passes it on if the watcher agrees.
#pragma once

#include <functional>

#include "kernels/device/device.hpp"

namespace mandelbench::test {

class WatchedDevice final : public gpu::Device {
 public:
  WatchedDevice(std::shared_ptr<gpu::Device> device,
                std::function<bool(const gpu::Kernel&)> watcher)
      : device_(std::move(device)), watcher_(std::move(watcher)) {}

  void launch(const gpu::Kernel& kernel, const gpu::LaunchShape& shape, const void* body) override {
    if (watcher_(kernel)) device_->launch(kernel, shape, body);
  }

  [[nodiscard]] const gpu::DeviceInfo& info() const override { return device_->info(); }
  std::uint64_t free_bytes() override { return device_->free_bytes(); }
  std::shared_ptr<void> allocate(std::size_t bytes) override { return device_->allocate(bytes); }
  std::shared_ptr<void> pin(void* memory, std::size_t bytes) override {
    return device_->pin(memory, bytes);
  }
  void upload(void* to, const void* from, std::size_t bytes) override {
    device_->upload(to, from, bytes);
  }
  void download(void* to, const void* from, std::size_t bytes) override {
    device_->download(to, from, bytes);
  }
  void fill(void* to, std::uint8_t value, std::size_t bytes) override {
    device_->fill(to, value, bytes);
  }
  gpu::KernelUsage usage(const gpu::Kernel& kernel, std::uint32_t threads) override {
    return device_->usage(kernel, threads);
  }
  void start_timer() override { device_->start_timer(); }
  double stop_timer_s() override { return device_->stop_timer_s(); }
  gpu::Telemetry telemetry() override { return device_->telemetry(); }
  std::optional<double> energy_j() override { return device_->energy_j(); }
  [[nodiscard]] gpu::Timing timing() const override { return device_->timing(); }
  void run_foreign(const std::function<void()>& work, bool may_wait) override {
    device_->run_foreign(work, may_wait);
  }
  void stop_holding() override { device_->stop_holding(); }

 private:
  std::shared_ptr<gpu::Device> device_;
  std::function<bool(const gpu::Kernel&)> watcher_;
};

}  // namespace mandelbench::test
