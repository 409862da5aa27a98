// A made-up GPU on a clock of its own, behind the stand-ins for CUDA's runtime and NVML. Kernels
// run on the virtual GPU, and their durations are invented: they test the harness, and measure
// nothing. MB_CARD lists its quirks: brief or slow kernels, watchdog, throttle, power-cap,
// frozen-counter, mig, late-host, blocking, busy, no-image, broken-image, old-driver, trace.
// If it also names a GPU of the model's table, the card has that one's figures, and its kernels
// take the time of the model's schedule, or with `sluggish` 1.7 times that.
#pragma once

#include <map>
#include <string>

#include "harness/model/gpu_table.hpp"
#include "kernels/device/virtual/virtual_device.hpp"

namespace mandelbench::test {

class Card {
 public:
  static constexpr double kBoostMhz = 1590;
  static constexpr double kIdleMhz = 585;
  static constexpr double kWatts = 100;
  static constexpr double kLaunchLatencyS = 8e-6;
  static constexpr double kWatchdogS = 2;

  static Card& get();
  [[nodiscard]] bool has(const std::string& quirk) const;

  // Each call takes the host some time. Between two events, only queuing work is in order.
  void call(const char* name, bool queues_work = false);
  // `seconds` is the duration at the boost clock. Returns false if the watchdog ends it.
  bool enqueue(double seconds);
  void hold(const volatile std::uint32_t* released, volatile std::uint32_t* timed_out);
  // Returns the moment at which the stream reaches this point.
  double record_event();
  void synchronize();

  // With `throttle`, the clock drops in the second run of pictures after bare steps.
  void note_kernel(bool bare_steps);
  [[nodiscard]] double clock_mhz() const;
  [[nodiscard]] bool throttled() const { return throttled_; }
  // With `power-cap`, pictures run at a lower clock, which shows only until the card is idle.
  [[nodiscard]] bool capped() const { return has("power-cap") && drawing_; }
  // Each reading loses up to 11 ms of energy, as under WSL2.
  double read_energy_j();
  [[nodiscard]] std::optional<GpuSpec> spec() const;

  gpu::VirtualDevice engine;
  std::map<void*, std::shared_ptr<void>> allocations;
  std::optional<double> modelled_s;  // of the next picture kernel, which is then not executed
  bool has_context = false;
  int sticky_error = 0;
  int last_error = 0;

 private:
  double host_s_ = 0;
  double stream_s_ = 0;  // when all that is queued will be done
  double load_s_ = 0;    // since it was idle
  double last_call_s_ = 0;
  bool between_events_ = false;
  bool after_bare_steps_ = false;
  bool throttled_ = false;
  bool drawing_ = false;
  int holds_ = 0;
  double delay_s_ = 0;
  double read_at_s_ = 0;
  double lost_s_ = 0;
  int bursts_ = 0;
  const volatile std::uint32_t* released_ = nullptr;
  volatile std::uint32_t* timed_out_ = nullptr;
};

}  // namespace mandelbench::test
