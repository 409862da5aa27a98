#include "kernels/plans/plans.hpp"

namespace mandelbench::gpu {
namespace {

template <int kLoop>
WarpPlan grid_with_loop(const Kernel& kernel, const Job& job, const Settings& settings) {
  return grid_plan(kernel, job, settings, kLoop);
}

WarpPlan interleaved_plan(const Kernel& kernel, const Job& job, const Settings& settings) {
  WarpPlan plan = plan_on_tiles(kernel, job, settings);
  plan.loop |= kDeferredLoop;  // even with stretches of one step
  return plan;
}

WarpPlan shading_plan(const Kernel& kernel, const Job& job, const Settings& settings) {
  const bool during = settings.tracing == Tracing::during;
  return grid_plan(kernel, job, settings, during ? kShadingLoop : loop_kind(job.shortcuts));
}

}  // namespace

WarpPlan plan_on_grid(const Kernel& kernel, const Job& job, const Settings& settings) {
  return grid_plan(kernel, job, settings, loop_kind(job.shortcuts, settings.check_every));
}

WarpPlan plan_on_tiles(const Kernel& kernel, const Job& job, const Settings& settings) {
  const TileMap map{job.view.width, job.view.height, settings.interleave};
  const auto pixel = [map](const Thread& thread, std::uint32_t slot) {
    return map.pixel(thread.block.x, thread.lane(), slot);
  };
  const int loop = loop_kind(job.shortcuts, settings.check_every);
  return {kernel, {{map.tiles()}, {kWarpSize}}, map.slots, loop, pixel, true};
}

Plan* find_plan(const std::string& name) {
  static const std::map<std::string, Plan*> plans{
      {"grid", plan_on_grid},    {"stretches", grid_with_loop<kFixedLoop>},
      {"tiles", plan_on_tiles},  {"high words", grid_with_loop<kHighWordLoop>},
      {"refill", refill_plan},   {"perturbation", grid_with_loop<0>},
      {"fill", fill_plan},       {"interleaved", interleaved_plan},
      {"shading", shading_plan}, {"tuned", tuned_plan}};
  return plans.at(name);
}

}  // namespace mandelbench::gpu
