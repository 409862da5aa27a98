// The functions of NVML that the program looks up, which it finds in its own executable here.
#include <dlfcn.h>

#include <cstring>

#include "tests/helpers/stand_in_cuda/card.hpp"

using mandelbench::test::Card;

extern "C" {

void* __real_dlopen(const char* file, int mode);

void* __wrap_dlopen(const char* file, int mode) {
  const std::string_view name = file == nullptr ? "" : file;
  return __real_dlopen(name == "libnvidia-ml.so.1" || name == "stand-in" ? nullptr : file, mode);
}

int nvmlInit_v2() { return 0; }
int nvmlShutdown() { return 0; }

int nvmlDeviceGetHandleByPciBusId_v2(const char* /*id*/, void** device) {
  *device = &Card::get();
  return 0;
}

int nvmlDeviceGetClockInfo(void* /*device*/, int type, unsigned* mhz) {
  constexpr int kSmClock = 1;
  *mhz = type == kSmClock ? static_cast<unsigned>(Card::get().clock_mhz()) : 5001;
  return 0;
}

int nvmlDeviceGetTotalEnergyConsumption(void* /*device*/, unsigned long long* millijoules) {
  *millijoules = static_cast<unsigned long long>(1000 * Card::get().read_energy_j());
  return 0;
}

int nvmlDeviceGetMigMode(void* /*device*/, unsigned* current, unsigned* pending) {
  *current = *pending = Card::get().has("mig") ? 1 : 0;
  return 0;
}

// Only the name that older drivers have.
int nvmlDeviceGetCurrentClocksThrottleReasons(void* /*device*/, unsigned long long* reasons) {
  constexpr unsigned long long kSoftwareThermal = 0x20;
  constexpr unsigned long long kPowerCap = 0x04;
  *reasons = Card::get().throttled() ? kSoftwareThermal : Card::get().capped() ? kPowerCap : 0;
  return 0;
}

}  // extern "C"
