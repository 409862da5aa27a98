// A job made ready on a device: its tables uploaded, and its rows cut into bands that fit.
#pragma once

#include "fractal/deep/reference_orbit.hpp"
#include "kernels/device/band_planner.hpp"
#include "kernels/device/guarded_buffer.hpp"
#include "kernels/device/program.hpp"

namespace mandelbench::gpu {

struct DeviceTimes {
  double kernel_s = 0;
  double copy_s = 0;
  double checks_s = 0;  // wall time spent on poison and guards, which is no part of the case
};

class DeviceRun {
 public:
  // `max_rows` is the most that `compute` will be asked for. `deep` is needed for perturbation.
  // On a GPU with a watchdog, `compute` finds a job Unsupported if one wave of its blocks could
  // take too long, unless `try_anyway`.
  DeviceRun(std::shared_ptr<Device> device, const Program& program, Job job,
            const Settings& settings, std::uint32_t max_rows, bool try_anyway,
            const DeepTables* deep, Values params = {});

  // With null `pixels`, nothing is copied back.
  DeviceTimes compute(Rows rows, void* pixels);
  // From now on, fills the device's buffer with `value` before each band and checks the guards
  // after it, or stops doing so.
  void poison(std::optional<std::uint8_t> value) { poison_ = value; }
  // The first store that a guard caught. Empty if there was none.
  [[nodiscard]] const std::string& stray_store() const { return stray_store_; }

  // Each launch ends at one of these rows, in place of those that its own timings suggest.
  void cut_at(std::vector<std::uint32_t> band_ends) { band_ends_ = std::move(band_ends); }
  // Bare steps per second, over about `steps` steps.
  double ceiling_per_s(double steps);

  [[nodiscard]] Device& device() const { return *device_; }
  [[nodiscard]] std::uint32_t band_rows() const { return band_rows_; }
  // Of the latest `compute`.
  [[nodiscard]] std::uint32_t bands() const { return bands_; }
  [[nodiscard]] bool cut_for_watchdog() const { return cut_for_watchdog_; }
  [[nodiscard]] const std::optional<Launched>& launched() const { return launched_; }
  // The lowest clock at the end of a poisoned band's kernels, since it was last reset.
  std::optional<Telemetry>& busy_telemetry() { return busy_telemetry_; }
  // The worst of any time that was kept, and the number that were not.
  [[nodiscard]] Timing timing() const { return timing_; }
  [[nodiscard]] std::int64_t spoilt_times() const { return spoilt_times_; }

 private:
  template <class T>
  const T* upload(const std::vector<T>& values);
  [[nodiscard]] std::size_t scratch_bytes(std::uint32_t rows) const;
  void poison_band(std::uint32_t rows);
  void check_guards();
  void upload_tables(const DeepTables* deep);
  void plan_bands(bool try_anyway, bool perturbation);
  [[nodiscard]] std::uint32_t next_band(Rows rows) const;
  double timed(const std::function<void()>& launches);
  void read_clock();
  double draw_band(Rows band);
  double launch_on(Rows rows, std::byte* pixels);
  [[nodiscard]] std::uint32_t rows_that_fit(std::uint32_t max_rows) const;

  std::shared_ptr<Device> device_;
  Program program_;
  Job job_;
  Settings settings_;
  Values params_;
  std::size_t row_bytes_;
  std::vector<std::shared_ptr<void>> tables_;
  const void* re_ = nullptr;
  const void* im_ = nullptr;
  DeepScene deep_{};
  const void* colors_ = nullptr;
  Mirror mirror_;
  std::optional<BandPlanner> planner_;
  std::string watchdog_refusal_;
  std::vector<std::uint32_t> band_ends_;
  std::optional<Telemetry> busy_telemetry_;
  Timing timing_ = Timing::events;
  std::int64_t spoilt_times_ = 0;
  double spoilt_s_ = 0;  // of wall time, in this `compute`
  std::uint32_t band_rows_ = 0;
  std::uint32_t bands_ = 0;
  bool cut_for_watchdog_ = false;
  GuardedBuffer pixels_;
  GuardedBuffer scratch_;
  std::string stray_store_;
  std::optional<std::uint8_t> poison_;
  std::optional<Launched> launched_;
};

}  // namespace mandelbench::gpu
