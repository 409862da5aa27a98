#include "variants/devices.hpp"

#include <fmt/format.h>
#include <sys/utsname.h>

#include <fstream>

#include "kernels/device/program.hpp"
#include "kernels/device/virtual/virtual_device.hpp"
#include "support/text.hpp"
#include "variants/case.hpp"

namespace mandelbench {

static std::string read_cpu_name() {
  std::ifstream file("/proc/cpuinfo");
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with("model name"))
      return std::string(trimmed(line.substr(line.find(':') + 1)));
  }
  utsname system{};
  uname(&system);
  return fmt::format("{} CPU", system.machine);
}

const gpu::GpuList& Devices::gpus() {
  const std::scoped_lock lock(mutex_);
  if (!gpus_) {
    try {
      gpus_ = source_.list();
    } catch (const gpu::DeviceError& error) {
      gpus_ = {{}, fmt::format("no usable GPU: {}", error.what())};
    }
  }
  return *gpus_;
}

std::string Devices::why_missing(int device) {
  if (device == kHostDevice) return "";
  const gpu::GpuList& list = gpus();
  if (list.gpus.empty()) return list.why_none.empty() ? "there is no GPU" : list.why_none;
  const std::scoped_lock lock(mutex_);
  if (given_up_.contains(device)) return given_up_[device];
  if (device < std::ssize(list.gpus)) return list.gpus[device].unusable;
  return fmt::format("there is no GPU {}; this machine has {}", device, list.gpus.size());
}

std::string Devices::why_unusable(int device) {
  std::string reason = why_missing(device);
  if (!reason.empty()) return reason;
  try {
    const std::shared_ptr<gpu::Device> opened = open(device);
    const std::shared_ptr<void> scratch = opened->allocate(sizeof(std::uint32_t));
    opened->start_timer();
    gpu::launch_bare_steps(*opened, Job(), 1, scratch.get());
    opened->stop_timer_s();
    return "";
  } catch (const gpu::DeviceError& error) {
    return error.what();
  }
}

void Devices::give_up(int device, const std::string& reason) {
  const std::scoped_lock lock(mutex_);
  given_up_[device] = reason;
}

std::shared_ptr<gpu::Device> Devices::open(int device) {
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<gpu::Device>& opened = opened_[device];
  if (opened || device != kHostDevice) return opened ? opened : opened = source_.open(device);
  const auto card = source_.virtual_gpu ? source_.virtual_gpu() : std::make_shared<sim::Gpu>();
  // A case may ask for billions of iterations, and has its own time limit.
  card->max_instructions = std::uint64_t{1} << 38;
  opened = std::make_shared<gpu::VirtualDevice>(card);
  return opened;
}

const gpu::AcceleratorList& Devices::accelerators(const gpu::Backend& backend) {
  const std::scoped_lock lock(mutex_);
  if (!accelerators_.contains(backend.name))
    accelerators_[backend.name] = source_.list_others(backend);
  return accelerators_[backend.name];
}

std::shared_ptr<gpu::Device> Devices::open(const gpu::Backend& backend, int device) {
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<gpu::Device>& opened = opened_accelerators_[{backend.name, device}];
  if (!opened) opened = backend.open(device);
  return opened;
}

std::string cpu_name() {
  static const std::string name = read_cpu_name();
  return name;
}

}  // namespace mandelbench
