#include "harness/run/timing/timing.hpp"

#include "support/stopwatch.hpp"

namespace mandelbench {

TimeSample mean_of(std::int64_t runs, const std::function<TimeSample()>& run) {
  double wall_s = 0;
  double cpu_s = 0;
  gpu::DeviceTimes device;
  bool on_device = false;
  for (std::int64_t i = 0; i < runs; ++i) {
    const TimeSample time = run();
    wall_s += time.wall_s;
    cpu_s += time.cpu_s;
    if (!time.device) continue;
    on_device = true;
    device.kernel_s += time.device->kernel_s;
    device.copy_s += time.device->copy_s;
  }
  const auto count = static_cast<double>(runs);
  if (!on_device) return {wall_s / count, std::nullopt, cpu_s / count};
  return {wall_s / count, gpu::DeviceTimes{device.kernel_s / count, device.copy_s / count},
          cpu_s / count};
}

TimeSample take_sample(Runner& runner, Rows rows, void* pixels, std::int64_t runs) {
  return mean_of(runs, [&] {
    const CpuStopwatch cpu_stopwatch;
    const Stopwatch stopwatch;
    const std::optional<gpu::DeviceTimes> times = runner.compute(rows, pixels);
    const double wall_s = stopwatch.seconds() - (times ? times->checks_s : 0);
    return TimeSample{wall_s, times, cpu_stopwatch.seconds()};
  });
}

}  // namespace mandelbench
