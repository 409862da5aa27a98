#include <fmt/format.h>

#include "harness/model/warp_work.hpp"
#include "harness/plan/sweep.hpp"
#include "kernels/device/virtual/virtual_device.hpp"
#include "support/json.hpp"
#include "support/resources.hpp"
#include "tests/helpers/cases.hpp"
#include "tests/helpers/watched_device.hpp"
#include "variants/ladders.hpp"

namespace mandelbench::test {

static Sweep gpu_cases_of(const char* study) {
  Sweep sweep =
      plan_sweep(catalog(), with_includes(load_study(study)), {}, {}, variant_names(catalog()));
  std::erase_if(sweep.cases, [](const PlannedCase& planned) {
    return !planned.item.variant->uses_gpu() || !unsupported_reason(planned.item).empty();
  });
  return sweep;
}

TEST(Ladder, TheMatrixLaunchesEveryCompiledKernel) {
  // These two draw no picture.
  const auto draws = [](const std::string& name) {
    return !name.starts_with("bare_steps") && name != "hold_stream";
  };
  const Json compiled = Json::parse(resource_text("kernel-stats.json"))["kernels"];
  std::set<std::string> idle;
  for (const auto& kernel : compiled.items()) {
    if (draws(kernel.key())) idle.insert(kernel.key());
  }
  ASSERT_GE(idle.size(), gpu::all_kernels().size());
  const auto note = [&](const gpu::Kernel& kernel) {
    EXPECT_TRUE(compiled.contains(kernel.name())) << kernel.name();
    idle.erase(kernel.name());
    return false;
  };
  Devices devices({nullptr, [&](int /*index*/) {
                     return std::make_shared<WatchedDevice>(std::make_shared<gpu::VirtualDevice>(),
                                                            note);
                   }});
  for (const PlannedCase& planned : gpu_cases_of("matrix").cases) {
    const Job& job = planned.item.job;
    std::vector<std::byte> pixels(job.row_bytes() * job.view.height);
    PreparedCase(planned.item)
        .runner(devices, job.view.height)
        ->compute({0, job.view.height}, pixels.data());
  }
  EXPECT_THAT(idle, ::testing::IsEmpty());
}

TEST(Ladder, TheStudiesBareLoopsHaveKernelsOfTheirOwn) {
  int checked = 0;
  for (const char* study : {"all", "quick", "generations"}) {
    for (const PlannedCase& planned : gpu_cases_of(study).cases) {
      const Case& item = planned.item;
      if (item.variant->name != "cuda" || item.job.paint.coloring == Coloring::layered) continue;
      EXPECT_FALSE(chosen_kernel(item)->rungs.empty()) << describe(item);
      ++checked;
    }
  }
  EXPECT_GT(checked, 150);
}

TEST(Ladder, EachRungDiffersFromItsBaseOnOneAxisAtMostAndRunsItsOwnKernel) {
  std::set<std::string> planned;
  for (const PlannedCase& each : gpu_cases_of("gpu-ladder").cases)
    planned.insert(chosen_kernel(each.item)->name);
  for (const GpuRung& rung : gpu_ladder()) {
    EXPECT_TRUE(rung.rung->over.empty() || rung.rung->changes.size() <= 1) << rung.rung->name;
    EXPECT_TRUE(planned.contains(rung.kernel->name)) << rung.rung->name;
  }
}

// Each rung spells out what fractal/ has too, so these are the orbits on which the two could part.
TEST(Ladder, EveryExactRungHasTheReferencesCountsOnAwkwardOrbits) {
  for (const char* view :
       {"julia=-1,0 center=0,0 span=4", "julia=0,1e-310 center=0,0 span=3",
        "julia=-6,0.1 center=0,0 span=7", "center=-2,0 span=1e-5", "center=0,0 span=40 radius=3",
        "center=-0.75,0 span=1e-4", "center=0.25,0 span=1e-9", "center=-1.25,0 span=1e-3"}) {
    for (const char* precision : {"f64", "f32"}) {
      const std::string picture =
          fmt::format("{} precision={} size=18x10 iterations=141", view, precision);
      const std::vector<std::uint32_t> wanted = pixels_of(case_of("variant=serial " + picture));
      for (const GpuRung& rung : gpu_ladder()) {
        std::string flags = "device=host layout=counts kernel=" + rung.kernel->name;
        for (const auto& [axis, value] : rung.params) {
          if (axis != "layout" && axis != "precision") flags += " " + axis + "=" + to_text(value);
        }
        const Case item = case_of(fmt::format("{} {}", flags, picture));
        if (item.job.shortcuts.approximate() || !unsupported_reason(item).empty()) continue;
        EXPECT_EQ(pixels_of(item), wanted) << flags << " " << picture;
      }
    }
  }
}

// The top rung divides by a multiplication, and its plan does not.
TEST(Ladder, TheTopRungFindsEveryPixelAtAnyWidth) {
  for (const char* size : {"1x70", "8x9", "9x33", "57x5", "32771x5"}) {
    const std::string picture = fmt::format("layout=counts size={} span-y=2 iterations=9", size);
    EXPECT_EQ(pixels_of(case_of("device=host kernel=tuned " + picture)),
              pixels_of(case_of("variant=serial " + picture)))
        << size;
  }
}

static std::set<std::string> kernels_of(const std::string& study) {
  std::set<std::string> names;
  for (const PlannedCase& planned :
       plan_sweep(catalog(), {parse_study(study, "s")}, {}, {}, {"cuda"}).cases)
    names.insert(chosen_kernel(planned.item)->name);
  return names;
}

TEST(Ladder, ASweepOverOneAxisStaysWithinOneKernel) {
  for (const auto& [study, kernel] : std::map<std::string, std::string>{
           {R"({"unroll": [1, 8, 16, 32]})", "unrolled"},
           {R"({"unroll": [1, 3]})", "general"},
           {R"({"shortcuts": "derivative", "precision": ["f64", "f32"]})", "derivative-exit"},
           {R"({"shortcuts": ["none", "derivative"]})", "derivative-exit"},
           {R"({"shortcuts": ["none", "bulbs", "exact"]})", "interior-checks"},
           {R"({"check-every": [1, 2, 16]})", "deferred-tests"},
           {R"({"indexing": ["1d", "2d"], "layout": "rgb3"})", "blocks-2d"},
           {R"({"layout": ["rgb3", "rgba4"]})", "aligned-stores"},
           {R"({"arithmetic": ["fused", "plain"]})", "general"},
           {R"({"variant": "cuda-tuned", "interleave": [1, 2]})", "interleaved"},
           {R"({"variant": "cuda-tuned", "check-every": [1, 16]})", "tuned"},
           {R"({"kernel": "general", "unroll": [1, 32]})", "general"}})
    EXPECT_THAT(kernels_of(study), ::testing::ElementsAre(kernel)) << study;
  EXPECT_THAT(kernels_of(R"({"coloring": ["palette", "layered"]})"),
              ::testing::ElementsAre("aligned-stores", "shading"));
}

TEST(Ladder, FillGetsFewPixelsWrongAndTheModelKnowsWhich) {
  int all_wrong = 0;
  for (const char* view :
       {"view=full-hd size=481x271 iterations=300", "span=400 size=120x120 radius=1000",
        "view=antenna size=300x150 iterations=500", "julia=0.3,0.6 span=40 size=200x200",
        "view=spirals size=300x150 iterations=500", "size=2x200"}) {
    const Case item = case_of(std::string("variant=cuda-fill device=host block=32 ") + view);
    const PixelWork work(item);
    const std::vector<std::uint32_t> filled = pixels_of(item);
    const int wrong = std::inner_product(filled.begin(), filled.end(), work.counts.begin(), 0,
                                         std::plus(), std::not_equal_to());
    EXPECT_LE(wrong, filled.size() / 10000) << view;
    EXPECT_EQ(warp_work(item, work).wrong_pixels, wrong) << view;
    all_wrong += wrong;
  }
  EXPECT_GT(all_wrong, 0) << "some view must lose a pixel, or the model's count is untested";
}

}  // namespace mandelbench::test
