// Where to cut a picture for a display's watchdog, and what that costs, by the model's schedule of
// each band. A launch's time is far from proportional to its rows, since each ends in a tail.
#pragma once

#include "harness/model/model.hpp"

namespace mandelbench {

class WatchdogPlan {
 public:
  // Null unless the case runs on a GPU that has a watchdog, and the model knows both.
  static std::unique_ptr<WatchdogPlan> of(const Case& item, Devices& devices);

  WatchdogPlan(Case item, GpuSpec gpu);

  // Plans again, now that a picture in the present bands took this long. This and the constructor
  // throw gpu::Unsupported if no cut fits, or if the best would spoil the time.
  void calibrate(double measured_s);

  [[nodiscard]] const std::vector<std::uint32_t>& band_ends() const { return band_ends_; }
  // Whether a launch is long enough for the GPU's true speed to matter.
  [[nodiscard]] bool near_the_limit() const { return uncut_s_ > 0.2; }
  // The time that the cuts add, as a share of one launch's.
  [[nodiscard]] double cost() const { return std::max(cut_s_ / uncut_s_ - 1, 0.0); }

 private:
  void cut(double target_s);

  Model model_;
  Case item_;
  GpuSpec gpu_;
  double uncut_s_;
  double cut_s_ = 0;
  double scale_ = 1;  // the GPU's time over the model's
  std::vector<std::uint32_t> band_ends_;
};

}  // namespace mandelbench
