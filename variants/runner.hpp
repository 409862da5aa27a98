// A case made ready to compute. The harness, the renderer and the explorer know only this.
#pragma once

#include <memory>
#include <optional>

#include "kernels/device/device_run.hpp"
#include "variants/case.hpp"

namespace mandelbench {

// For a user's kernel, which might keep its results: each call draws a view that it has not seen.
struct FreshViews {
  std::function<void()> move_on;
  std::function<std::string(const std::byte* pixels)> fault_in;
};

class Runner {
 public:
  std::optional<FreshViews> fresh_views;

  virtual ~Runner() = default;

  // Computes `rows` into `pixels`, which starts at the first of them. A device that has a clock
  // of its own returns its times.
  virtual std::optional<gpu::DeviceTimes> compute(Rows rows, void* pixels) = 0;

  // Bare orbit steps per second on the same hardware, measured over about `steps` steps.
  virtual double ceiling_per_s(double steps) = 0;

  // The last such measurement's steps per second of CPU time, if the CPU took them.
  [[nodiscard]] virtual std::optional<double> last_ceiling_per_cpu_s() const { return {}; }

  // From now on, fills any buffer between the kernel and `pixels` with this byte before use.
  virtual void poison(std::optional<std::uint8_t> /*value*/) {}
  // Makes copies into this memory fast for as long as the handle lives.
  virtual std::shared_ptr<void> pin(void* /*pixels*/, std::size_t /*bytes*/) { return {}; }
  // Fields for the record, such as registers and clocks. Call it right after `compute`.
  virtual Values facts() { return {}; }
  // The device's running total, if it keeps one.
  virtual std::optional<double> energy_j() { return {}; }

  // Brings the device's clock up to where it stays.
  virtual void warm_up() {}

  // Whether the clock has fallen since the warm-up. Call it right after `compute`.
  virtual bool throttled() { return false; }

  // A store outside any buffer that `poison` fills. Empty if there was none.
  virtual std::string stray_store() { return {}; }
  // On a device, each launch is to end at one of these rows. The last is the picture's height.
  virtual void cut_at(const std::vector<std::uint32_t>& /*band_ends*/) {}
  // As `compute`, but a device may keep the pixels and spare the copy.
  virtual std::optional<gpu::DeviceTimes> compute_in_place(Rows rows, void* pixels) {
    return compute(rows, pixels);
  }
};

}  // namespace mandelbench
