// Cuts rows into launches that a display's watchdog lets live, by the time that earlier ones took.
// A launch takes as long as its slowest thread however few rows it has, so below one wave of blocks
// a cut only makes more launches of the same length.
#pragma once

#include <vector>

#include "kernels/device/program.hpp"

namespace mandelbench::gpu {

// The time of a row whose pixels all reach the limit, from the GPU's nominal rate.
double worst_row_s(const DeviceInfo& gpu, const Job& job, const Settings& settings,
                   bool perturbation);
// The same for one thread, whose instructions wait for each other.
double worst_thread_s(const DeviceInfo& gpu, const Job& job, const Settings& settings,
                      bool perturbation);
// The rows that a wave of so many blocks covers.
std::uint32_t wave_rows(std::uint64_t blocks, const View& view, const Settings& settings);

// Why a case is skipped, and what to do about it.
std::string watchdog_refusal(const std::string& cause);

class BandPlanner {
 public:
  // Windows ends a launch after two seconds, and Linux after a few more.
  static constexpr double kLongestLaunchS = 1.5;

  BandPlanner(std::uint32_t height, double worst_row_s, std::uint32_t min_rows = 1)
      : row_s_(height, -1), worst_row_s_(worst_row_s), min_rows_(min_rows) {}

  // How many of `rows` the next launch takes.
  [[nodiscard]] std::uint32_t next(Rows rows) const;
  void note(Rows band, double seconds);

 private:
  [[nodiscard]] std::uint32_t fitting(Rows rows) const;

  std::vector<float> row_s_;  // as last measured; negative if never
  double worst_row_s_;
  std::uint32_t min_rows_;
  Rows latest_;
};

}  // namespace mandelbench::gpu
