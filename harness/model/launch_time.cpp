#include "harness/model/launch_time.hpp"

#include <cmath>

#include "harness/model/constants.hpp"
#include "harness/model/schedule.hpp"

namespace mandelbench {
namespace {

// How many times its busy cycles a scheduler takes, with this many warps that wait so long alone.
double slowdown(double busy, double lone, double warps) {
  return std::pow(1 + std::pow(lone / busy / warps, kSaturationSharpness),
                  1 / kSaturationSharpness);
}

}  // namespace

double Pace::unhidden(double busy, double waits, std::size_t warps, const GpuSpec& gpu) const {
  const double sharing =
      std::min<double>(resident_warps(), std::ceil(static_cast<double>(warps) / gpu.sms)) /
      residency.schedulers;
  return busy * (slowdown(busy, warps_to_saturate * busy + waits, sharing) /
                     slowdown(1, warps_to_saturate, sharing) -
                 1);
}

double Pace::launch_cycles(std::span<const float> cycles, int together, const GpuSpec& gpu) const {
  const int pooled = uses_f64 && constants_of(gpu).shared_f64_unit ? residency.schedulers : 1;
  const SmLayout layout{gpu.sms,  residency.schedulers / pooled, resident_warps() / together,
                        together, warps_to_saturate * pooled,    kSaturationSharpness};
  return cycles_to_finish({cycles.begin(), cycles.end()}, layout) / pooled;
}

}  // namespace mandelbench
