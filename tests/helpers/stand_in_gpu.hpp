// The virtual GPU posing as a GPU, with a made-up clock and faults on request. It exists to test
// the harness's handling of devices, and its times mean nothing.
#pragma once

#include "kernels/device/virtual/virtual_device.hpp"

namespace mandelbench::test {

class StandInGpu final : public gpu::Device {
 public:
  // What brings on each fault.
  static constexpr std::size_t kUnallocatableBytes =
      std::size_t{13} * 7 * 4 + 512;  // with its guards
  static constexpr std::uint32_t kUnlaunchableBlock = 64;
  static constexpr std::uint32_t kStickyErrorBlock = 96;

  gpu::DeviceInfo details{.name = "Stand-in GPU",
                          .major = 8,
                          .minor = 6,
                          .sms = 2,
                          .max_warps_per_sm = 48,
                          .clock_mhz = 1000,
                          .memory_gb_per_s = 100,
                          .f32_per_f64 = 64,
                          .memory_bytes = std::uint64_t{1} << 30};
  int launches = 0;

  [[nodiscard]] const gpu::DeviceInfo& info() const override { return details; }
  std::uint64_t free_bytes() override { return details.memory_bytes; }

  std::shared_ptr<void> allocate(std::size_t bytes) override {
    if (bytes == kUnallocatableBytes || bytes > details.memory_bytes)
      throw gpu::DeviceError("out of memory", false);
    return engine_->allocate(bytes);
  }
  std::shared_ptr<void> pin(void* memory, std::size_t /*bytes*/) override {
    return {memory, [](void*) {}};
  }
  void upload(void* to, const void* from, std::size_t bytes) override {
    engine_->upload(to, from, bytes);
  }
  void download(void* to, const void* from, std::size_t bytes) override {
    engine_->download(to, from, bytes);
  }
  void fill(void* to, std::uint8_t value, std::size_t bytes) override {
    engine_->fill(to, value, bytes);
  }

  gpu::KernelUsage usage(const gpu::Kernel& /*kernel*/, std::uint32_t /*block_threads*/) override {
    return {.registers = 40, .blocks_per_sm = 1};
  }

  void launch(const gpu::Kernel& kernel, const gpu::LaunchShape& shape, const void* body) override {
    if (shape.block.size() == kUnlaunchableBlock) throw gpu::DeviceError("launch failure", false);
    if (shape.block.size() == kStickyErrorBlock) {
      sticky_error_ = true;
      throw gpu::DeviceError("device lost", true);
    }
    ++launches;
    engine_->launch(kernel, shape, body);
  }

  void start_timer() override {}
  // After a sticky error it goes on answering, with a time that gives it away.
  double stop_timer_s() override { return sticky_error_ ? 999 : 1; }

  gpu::Telemetry telemetry() override {
    return {.sm_clock_mhz = 1000, .energy_j = 2.0 * launches, .throttling = {"power cap"}};
  }

 private:
  std::shared_ptr<gpu::Device> engine_ = std::make_shared<gpu::VirtualDevice>();
  bool sticky_error_ = false;
};

}  // namespace mandelbench::test
