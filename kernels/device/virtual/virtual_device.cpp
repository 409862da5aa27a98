#include "kernels/device/virtual/virtual_device.hpp"

#include <cstring>

namespace mandelbench::gpu {

VirtualDevice::VirtualDevice(std::shared_ptr<sim::Gpu> gpu, bool host_memory)
    : gpu_(std::move(gpu)), host_memory_(host_memory || run_on_host != nullptr) {
  const sim::Card& card = gpu_->card;
  info_ = {.name = card.name,
           .host = true,
           .major = card.major,
           .minor = card.minor,
           .sms = card.sms,
           .max_warps_per_sm = card.max_warps_per_sm,
           .clock_mhz = card.clock_mhz,
           .memory_gb_per_s = 1.0 * card.memory_gb_per_s,
           .f32_per_f64 = card.f32_per_f64,
           .memory_bytes = std::uint64_t{1} << 30};
}

std::shared_ptr<void> VirtualDevice::allocate(std::size_t bytes) {
  const std::scoped_lock lock(*memory_mutex_);
  const sim::Allocation* made = gpu_->memory.allocate(
      bytes, host_memory_ ? sim::Allocation::managed : sim::Allocation::device,
      [] { return "of its buffer"; });
  if (made == nullptr) throw DeviceError("out of memory", false);
  return {static_cast<std::byte*>(made->addresses.get()) + made->margin,
          [gpu = gpu_, mutex = memory_mutex_](void* memory) {
            const std::scoped_lock lock(*mutex);
            gpu->memory.release(reinterpret_cast<std::uint64_t>(memory));
          }};
}

std::byte* VirtualDevice::bytes_at(const void* address, std::size_t bytes) const {
  const std::scoped_lock lock(*memory_mutex_);
  std::byte* found = gpu_->memory.bytes_at(reinterpret_cast<std::uint64_t>(address), bytes);
  if (found == nullptr)
    throw DeviceError("a copy or a fill lies outside the device's memory", false);
  return found;
}

void VirtualDevice::upload(void* to, const void* from, std::size_t bytes) {
  if (bytes != 0) std::memcpy(bytes_at(to, bytes), from, bytes);
}

void VirtualDevice::download(void* to, const void* from, std::size_t bytes) {
  if (bytes != 0) std::memcpy(to, bytes_at(from, bytes), bytes);
}

void VirtualDevice::fill(void* to, std::uint8_t value, std::size_t bytes) {
  if (bytes != 0) std::memset(bytes_at(to, bytes), value, bytes);
}

const sim::Kernel& VirtualDevice::code_of(const Kernel& kernel) {
  try {
    if (const sim::Kernel* code = gpu_->kernel(kernel.device_entry)) return *code;
  } catch (const sim::Refusal& refusal) {
    throw Unsupported(refusal.what());
  }
  throw Unsupported("the virtual GPU runs what nvcc made, and this kernel was built without nvcc");
}

KernelUsage VirtualDevice::usage(const Kernel& kernel, std::uint32_t block_threads) {
  if (kernel.host_entry != nullptr) return {.blocks_per_sm = 1};
  const std::scoped_lock lock(*memory_mutex_);
  const sim::Kernel& code = code_of(kernel);
  return {gpu_->machine_code(code).registers, code.stack_bytes,
          gpu_->blocks_per_sm(code, block_threads, 0)};
}

void VirtualDevice::launch(const Kernel& kernel, const LaunchShape& shape, const void* body) {
  if (kernel.host_entry != nullptr) return run_on_host(kernel, shape, body);
  const std::scoped_lock lock(*memory_mutex_);
  const sim::Kernel& code = code_of(kernel);
  const sim::Launch launch{.grid = {shape.grid.x, shape.grid.y},
                           .block = {shape.block.x, shape.block.y},
                           .arguments = static_cast<const void* const*>(body)};
  if (const std::string why = sim::why_refused(code, launch); !why.empty())
    throw DeviceError("invalid launch: " + why, false);
  if (gpu_->blocks_per_sm(code, shape.block.size(), 0) == 0)
    throw DeviceError("too many resources requested for launch", false);
  try {
    const sim::Outcome outcome = gpu_->launch(code, launch);
    std::fwrite(outcome.printed.data(), 1, outcome.printed.size(), stderr);
    if (!outcome.faults.empty()) throw DeviceError(outcome.faults.back().text(code), false);
  } catch (const sim::Refusal& refusal) {
    throw Unsupported(refusal.what());
  }
}

}  // namespace mandelbench::gpu
