// One timing sample, in wall time and on the clock of any device.
#pragma once

#include <algorithm>

#include "variants/runner.hpp"

namespace mandelbench {

// Means over the sample's runs.
struct TimeSample {
  double wall_s;
  std::optional<gpu::DeviceTimes> device;
  double cpu_s = 0;  // of all threads
};

// What a case is rated on.
inline double own_time_s(const TimeSample& time) {
  return time.device ? time.device->kernel_s : time.wall_s;
}

// How long the run kept the machine or its device busy.
inline double busy_s(const TimeSample& time) {
  return std::max(time.wall_s, time.device ? time.device->kernel_s + time.device->copy_s : 0);
}

TimeSample mean_of(std::int64_t runs, const std::function<TimeSample()>& run);

TimeSample take_sample(Runner& runner, Rows rows, void* pixels, std::int64_t runs);

}  // namespace mandelbench
