#include "kernels/device/band_planner.hpp"

#include <algorithm>

namespace mandelbench::gpu {

static double operations_per_step(const Job& job, bool perturbation) {
  double operations = job.precision == Precision::f32x2 ? 100
                      : job.precision == Precision::f64 ? 9
                                                        : 16;
  if (perturbation) operations *= job.view.unit_decade == 0 ? 2.5 : 6;
  if (detail_of(job.fitted_paint()) == Detail::sample) operations *= 12;
  return operations * (job.view.power - 1);
}

double worst_thread_s(const DeviceInfo& gpu, const Job& job, const Settings& settings,
                      bool perturbation) {
  const double latency_cycles = job.precision == Precision::f64 && f32_per_f64(gpu) > 2 ? 32 : 4;
  return operations_per_step(job, perturbation) * latency_cycles * job.view.iterations *
         std::min<double>(settings.unroll, static_cast<double>(job.view.pixels())) /
         (gpu.clock_mhz * 1e6);
}

std::uint32_t wave_rows(std::uint64_t blocks, const View& view, const Settings& settings) {
  const std::uint32_t block_rows =
      settings.indexing == Indexing::planar ? settings.block / settings.block_width : 1;
  const std::uint64_t pixels = blocks * settings.block * settings.unroll * settings.interleave;
  return std::min<std::uint64_t>(
      std::uint64_t{block_rows} *
          parts_of(std::min(pixels, view.pixels()), std::uint64_t{view.width} * block_rows),
      view.height);
}

std::string watchdog_refusal(const std::string& cause) {
  return "this GPU's display has a watchdog that ends a launch after 2 s or so, and " + cause +
         "; lower --iterations or --unroll, or use a GPU with no display";
}

double worst_row_s(const DeviceInfo& gpu, const Job& job, const Settings& settings,
                   bool perturbation) {
  const double operations = operations_per_step(job, perturbation);
  const double lanes = static_cast<double>(f32_lanes_per_sm(gpu)) /
                       (job.precision == Precision::f64 ? f32_per_f64(gpu) : 1);
  const double lanes_in_use =
      static_cast<double>(settings.block) / (kWarpSize * parts_of(settings.block, kWarpSize));
  return operations * job.view.width * job.view.iterations /
         (gpu.sms * lanes * lanes_in_use * gpu.clock_mhz * 1e6);
}

std::uint32_t BandPlanner::next(Rows rows) const {
  return std::min(std::max(fitting(rows), min_rows_), rows.count);
}

std::uint32_t BandPlanner::fitting(Rows rows) const {
  constexpr double kKnownTargetS = 1;
  constexpr double kUnknownTargetS = 0.25;
  constexpr double kMaxGrowth = 8;
  // Rows that were drawn before take as long again.
  std::uint32_t known = 0;
  for (double sum_s = 0; known < rows.count && row_s_[rows.first + known] >= 0; ++known) {
    sum_s += row_s_[rows.first + known];
    if (sum_s > kKnownTargetS) return std::max(known, 1U);
  }
  if (known > 0) return known;
  // New ones are probably like the latest, but the set may begin at any of them.
  double count = kUnknownTargetS / worst_row_s_;
  if (latest_.count > 0) {
    count = std::min({kUnknownTargetS / std::max<double>(row_s_[latest_.first], 1e-12),
                      kMaxGrowth * std::max<double>(latest_.count, count),
                      kLongestLaunchS / worst_row_s_});
  }
  return static_cast<std::uint32_t>(std::clamp<double>(count, 1, rows.count));
}

void BandPlanner::note(Rows band, double seconds) {
  std::fill_n(row_s_.begin() + band.first, band.count, seconds / band.count);
  latest_ = band;
}

}  // namespace mandelbench::gpu
