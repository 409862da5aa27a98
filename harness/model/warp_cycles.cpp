#include "harness/model/warp_cycles.hpp"

#include "fractal/trace.hpp"
#include "harness/model/constants.hpp"

namespace mandelbench {
namespace {

Instructions arithmetic(const Job& job, double operations) {
  return job.precision == Precision::f64 ? Instructions{operations, 0, operations}
                                         : Instructions{0, operations, operations};
}

double arithmetic_in(const Job& job, const Instructions& count) {
  return job.precision == Precision::f64 ? count.f64 : count.f32;
}

double issue_cycles(const Instructions& count, const GpuSpec& gpu, int schedulers,
                    double f64_efficiency) {
  const double warp_lanes = static_cast<double>(gpu::kWarpSize) * schedulers;
  return std::max({count.all, count.f32 * warp_lanes / gpu.fp32_lanes_per_sm,
                   count.f64 * warp_lanes / gpu.fp64_lanes_per_sm / f64_efficiency});
}

}  // namespace

WarpInstructions warp_instructions(const Case& item, const WarpWork& launch,
                                   const KernelStats& stats, const GpuSpec& gpu, int step_ops) {
  const gpu::WarpPlan& plan = launch.plan;
  const Job& job = item.job;
  const auto loop = [&](int kind) { return stats.loop(plan.kernel, kind, gpu); };
  const LoopCounts own = loop(plan.loop);
  const double slots = plan.persistent ? plan.slots : 1;
  WarpInstructions counts{own.step,
                          loop(plan.loop & ~(kDeferredLoop | kFixedLoop | kHighWordLoop)).step,
                          {},
                          own.pixel * (1 / slots)};
  if (step_ops != 0) {
    const double extra = std::max(step_ops - arithmetic_in(job, counts.replayed),
                                  1 - arithmetic_in(job, counts.step));
    counts.step = counts.step + arithmetic(job, extra);
    counts.replayed = counts.replayed + arithmetic(job, extra);
  }
  if ((plan.loop & kDeferredLoop) != 0) {
    // The shortest way round may skip a test that is always made.
    const double test = arithmetic_in(job, counts.replayed) - arithmetic_in(job, counts.step);
    const Instructions round =
        own.round + arithmetic(job, std::max(slots * test - arithmetic_in(job, own.round), 0.0));
    counts.step =
        counts.step +
        round * (1 / slots / (plan.round_steps != 0 ? plan.round_steps : item.gpu.check_every));
  } else if (plan.round_steps != 0) {
    counts.step = counts.step + own.round * (1.0 / plan.round_steps);
  }
  if (item.variant->perturbation)
    counts.step = counts.step * launch.segments.tested +
                  (launch.segments.untested > 0 ? loop(kFixedLoop).step * launch.segments.untested
                                                : Instructions());
  if (valid_shortcuts(job.shortcuts, job.view).bulbs)
    counts.pixel = counts.pixel + arithmetic(job, job.precision == Precision::f32x2 ? 130 : 14);
  const Paint paint = job.fitted_paint();
  if (detail_of(paint) == Detail::sample && needs_trace(paint) && plan.loop != kShadingLoop)
    counts.traced = loop(kTraceLoop).step;
  return counts;
}

double busy_cycles(const Instructions& count, const GpuSpec& gpu, int schedulers) {
  return issue_cycles(count, gpu, schedulers, constants_of(gpu).f64_efficiency);
}

double lone_cycles(const Instructions& count, const GpuSpec& gpu) {
  const GenerationConstants constants = constants_of(gpu);
  return kDependentShare * ((count.all - count.f64) * constants.latency_cycles +
                            count.f64 * constants.f64_latency_cycles);
}

double nominal_ceiling_per_s(const Job& job, const GpuSpec& gpu, int schedulers) {
  const Instructions step =
      job.precision == Precision::f32x2     ? arithmetic(job, kFloatPairStepOperations)
      : job.arithmetic == Arithmetic::fused ? arithmetic(job, 3) + Instructions{0, 0, 1}
                                            : arithmetic(job, 7);
  return 1e6 * gpu.boost_mhz * gpu.sms * schedulers * gpu::kWarpSize /
         issue_cycles(step, gpu, schedulers, 1);
}

}  // namespace mandelbench
