// Clocks, throttling and energy from NVML, which is loaded at run time if the driver has it.
#pragma once

#include "kernels/device/device.hpp"

namespace mandelbench::gpu {

class Nvml {
 public:
  // NVML numbers its devices differently from CUDA, so a device is named by its PCI address.
  explicit Nvml(const std::string& pci_bus_id);
  Nvml(const Nvml&) = delete;
  Nvml& operator=(const Nvml&) = delete;
  ~Nvml();

  // Leaves out whatever the library or the device does not report, and the energy.
  [[nodiscard]] Telemetry read() const;
  [[nodiscard]] std::optional<double> energy_j() const;
  // Whether the card is in MIG mode.
  [[nodiscard]] bool is_sliced() const;

 private:
  // Returns whether the function exists and succeeded.
  template <class... Arguments>
  bool call(const char* name, Arguments... arguments) const;

  void* library_;
  bool started_ = false;
  void* device_ = nullptr;
};

}  // namespace mandelbench::gpu
