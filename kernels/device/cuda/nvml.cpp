#include "kernels/device/cuda/nvml.hpp"

#include <dlfcn.h>

#include <array>

namespace mandelbench::gpu {
namespace {

// Values of nvml.h, which not every toolkit installs.
constexpr int kSmClock = 1;
constexpr int kMemoryClock = 2;
constexpr std::array<std::pair<unsigned long long, const char*>, 5> kThrottleReasons{{
    {0x04, "power cap"},
    {0x08, "hardware slowdown"},
    {0x20, "software thermal slowdown"},
    {0x40, "hardware thermal slowdown"},
    {0x80, "power brake"},
}};

}  // namespace

template <class... Arguments>
bool Nvml::call(const char* name, Arguments... arguments) const {
  void* function = library_ == nullptr ? nullptr : dlsym(library_, name);
  return function != nullptr &&
         reinterpret_cast<int (*)(Arguments...)>(function)(arguments...) == 0;
}

Nvml::Nvml(const std::string& pci_bus_id) : library_(dlopen("libnvidia-ml.so.1", RTLD_NOW)) {
  started_ = call("nvmlInit_v2");
  if (!started_ || !call("nvmlDeviceGetHandleByPciBusId_v2", pci_bus_id.c_str(), &device_)) {
    device_ = nullptr;
  }
}

Nvml::~Nvml() {
  if (started_) call("nvmlShutdown");
  if (library_ != nullptr) dlclose(library_);
}

std::optional<double> Nvml::energy_j() const {
  unsigned long long millijoules = 0;
  if (device_ == nullptr || !call("nvmlDeviceGetTotalEnergyConsumption", device_, &millijoules))
    return std::nullopt;
  return static_cast<double>(millijoules) / 1000;
}

bool Nvml::is_sliced() const {
  unsigned current = 0;
  unsigned pending = 0;
  return device_ != nullptr && call("nvmlDeviceGetMigMode", device_, &current, &pending) &&
         current != 0;
}

Telemetry Nvml::read() const {
  Telemetry telemetry;
  if (device_ == nullptr) return telemetry;
  unsigned mhz = 0;
  if (call("nvmlDeviceGetClockInfo", device_, kSmClock, &mhz)) telemetry.sm_clock_mhz = mhz;
  if (call("nvmlDeviceGetClockInfo", device_, kMemoryClock, &mhz)) telemetry.memory_clock_mhz = mhz;
  unsigned long long value = 0;
  if (call("nvmlDeviceGetCurrentClocksEventReasons", device_, &value) ||
      call("nvmlDeviceGetCurrentClocksThrottleReasons", device_, &value)) {
    for (const auto& [bit, reason] : kThrottleReasons) {
      if ((value & bit) != 0) telemetry.throttling.emplace_back(reason);
    }
  }
  std::array<char, 80> version{};
  if (call("nvmlSystemGetDriverVersion", version.data(), unsigned{version.size()})) {
    telemetry.driver = version.data();
  }
  return telemetry;
}

}  // namespace mandelbench::gpu
