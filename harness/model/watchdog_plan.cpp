#include "harness/model/watchdog_plan.hpp"

#include <fmt/format.h>

namespace mandelbench {

std::unique_ptr<WatchdogPlan> WatchdogPlan::of(const Case& item, Devices& devices) {
  if (!item.variant->uses_gpu() || item.device == kHostDevice || item.findings) return nullptr;
  const gpu::DeviceInfo& device = devices.gpus().gpus.at(item.device);
  if (!device.watchdog) return nullptr;
  const Model model;
  if (!model.why_not_modelled(item, spec_of(device)).empty() ||
      !model.has_plan(on_its_gpu(item, devices)))
    return nullptr;
  return std::make_unique<WatchdogPlan>(item, spec_of(device));
}

WatchdogPlan::WatchdogPlan(Case item, GpuSpec gpu)
    : item_(std::move(item)),
      gpu_(std::move(gpu)),
      uncut_s_(model_.band_s(item_, gpu_, {0, item_.job.view.height})) {
  // Until the GPU has been timed, there is room for it to be twice as slow as the model.
  cut(1);
}

void WatchdogPlan::calibrate(double measured_s) {
  constexpr double kMaxCost = 0.2;
  scale_ = measured_s / cut_s_;
  cut(gpu::BandPlanner::kLongestLaunchS);
  if (cost() <= kMaxCost) return;
  throw gpu::Unsupported(gpu::watchdog_refusal(
      fmt::format("cutting the picture into {} would add {:.0f} % to its time", band_ends_.size(),
                  100 * cost())));
}

void WatchdogPlan::cut(double target_s) {
  const std::uint32_t height = item_.job.view.height;
  band_ends_ = {height};
  cut_s_ = uncut_s_;
  if (scale_ * uncut_s_ <= target_s) return;

  const gpu::Capacity capacity = model_.capacity(item_, gpu_);
  const std::uint32_t wave = gpu::wave_rows(std::uint64_t{capacity.sms} * capacity.blocks_per_sm,
                                            item_.job.view, item_.gpu);
  // Few rows have their mirror image in their own band.
  if (wave < height) item_.job.shortcuts.mirror = false;
  band_ends_.clear();
  cut_s_ = 0;
  for (std::uint32_t first = 0; first < height; first = band_ends_.back()) {
    std::uint32_t fits = std::min(wave, height - first);
    double fits_s = model_.band_s(item_, gpu_, {first, fits});
    if (scale_ * fits_s > gpu::BandPlanner::kLongestLaunchS) {
      throw gpu::Unsupported(gpu::watchdog_refusal(
          fmt::format("one wave of blocks would take {:.2g} s", scale_ * fits_s)));
    }
    // Doubles the rows until they are too many, and then bisects, to within a few percent.
    const std::uint32_t left = height - first;
    for (std::uint32_t too_many = 0;
         fits < left && (too_many == 0 || too_many - fits > 1 + fits / 32);) {
      const std::uint32_t rows = too_many == 0 ? std::min(2 * fits, left) : (fits + too_many) / 2;
      const double seconds = model_.band_s(item_, gpu_, {first, rows});
      if (scale_ * seconds > target_s) {
        too_many = rows;
      } else {
        fits = rows;
        fits_s = seconds;
      }
    }
    band_ends_.push_back(first + fits);
    cut_s_ += fits_s;
  }
}

}  // namespace mandelbench
