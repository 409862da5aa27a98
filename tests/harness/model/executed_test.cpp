#include "harness/model/executed.hpp"

#include "harness/model/model.hpp"
#include "harness/model/warp_cycles.hpp"
#include "tests/helpers/cases.hpp"
#include "variants/ladders.hpp"

namespace mandelbench::test {

// Each plan is a second account of its kernel, which is kept because it is quicker.
TEST(ExecutedModel, EveryPlanIsWithinFivePercentOfWhatItsKernelExecutes) {
  std::vector<std::string> cases{"variant=cuda-tuned interleave=2",
                                 "variant=cuda-complex",
                                 "variant=cuda unroll=3",
                                 "variant=cuda coloring=layered",
                                 "variant=cuda-perturb",
                                 "variant=cuda-tuned precision=f32"};
  for (const GpuRung& rung : gpu_ladder()) {
    cases.push_back("kernel=" + rung.kernel->name);
    for (const auto& [axis, value] : rung.params) cases.back() += " " + axis + "=" + to_text(value);
  }
  const KernelStats stats;
  std::set<std::string> planned;
  for (const GpuSpec& whole : {one_gpu("t4"), one_gpu("a100")}) {
    GpuSpec gpu = whole;
    gpu.sms = 2;  // so that a small picture keeps it busy
    for (const std::string& flags : cases) {
      // Only this kernel is another where f64 is fast.
      if (gpu.name != "t4" && !flags.starts_with("kernel=tuned")) continue;
      const Case item = on_gpu_with(
          case_of(flags + " center=-0.745,0.135 span=0.11 size=192x128 iterations=1500"),
          static_cast<int>(gpu.fp32_lanes_per_sm / gpu.fp64_lanes_per_sm));
      Model model;
      if (!model.has_plan(item)) continue;
      planned.insert(chosen_kernel(item)->name);
      const WarpWork work = warp_work(item, PixelWork(item), nullptr, model.capacity(item, gpu));
      const WarpInstructions each = warp_instructions(item, work, stats, gpu, 0);
      Instructions plan;
      for (const Warp& warp : work.warps) plan = plan + each.of(warp);
      const ExecutedCase executed = execute(item, gpu);
      const auto unit =
          item.job.precision == Precision::f64 ? &Instructions::f64 : &Instructions::f32;
      EXPECT_NEAR(plan.*unit / executed.total.*unit, 1, 0.05) << flags << " on " << gpu.name;
      EXPECT_NEAR(model.predict({.item = item}, {gpu})[0].value("median_s", 0.0) / executed.seconds,
                  1, gpu.name == "t4" ? 0.05 : 0.1)
          << flags << " on " << gpu.name;
    }
  }
  for (const gpu::KernelSpec& kernel : gpu::all_kernels())
    EXPECT_EQ(planned.contains(kernel.name), kernel.plan != nullptr) << kernel.name;
}

}  // namespace mandelbench::test
