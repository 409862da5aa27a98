#include <fmt/format.h>

#include "harness/model/gpu_table.hpp"
#include "kernels/device/band_planner.hpp"
#include "kernels/device/virtual/virtual_device.hpp"
#include "tests/helpers/cases.hpp"
#include "tests/helpers/stand_in_gpu.hpp"

namespace mandelbench::test {

TEST(Kernels, EveryLaunchShapeGivesThePlainLoopsCounts) {
  check_property(250, [] {
    std::string view = any_view();
    if (any_in(0, 4) == 0) view += " precision=f32x2 arithmetic=fused";
    const int width = any_in(1, 32);
    const std::string grid = fmt::format(
        "cuda indexing={} block={} block-width={} unroll={} unroll-order={}", any_of({"1d", "2d"}),
        width * any_in(1, 32), width, any_in(1, 9), any_of({"contiguous", "strided"}));
    const std::string tuned = fmt::format("cuda-tuned block={} interleave={}", 32 * any_in(1, 3),
                                          any_of({"1", "2", "4"}));
    const std::string flags = fmt::format(
        "variant={} device=host check-every={} shortcuts={} {}",
        any_of({grid, tuned, "cuda-complex", "cuda-refill block=64", "cuda-fill block=32"}),
        any_of({"1", "5", "16"}), any_of({"none", "exact"}), view);
    RC_LOG() << flags;
    RC_ASSERT(pixels_of(case_of(flags)) == pixels_of(case_of("variant=serial " + view)));
  });
}

TEST(Kernels, PositionsPast32BitsDoNotWrapIntoTheImage) {
  const gpu::GridMap map{32768, 32768, {.block = 1024, .unroll = 1'000'000}};
  // This thread's slot is at 2^32 exactly.
  const gpu::Thread thread{{198, 0}, {4, 0}, {{5}, {1024}}};
  EXPECT_FALSE(map.pixel(thread, 967'296).exists);
}

TEST(VirtualDevice, EnforcesCudasLimits) {
  const gpu::Kernel kernel = gpu::find_kernel("thread-per-pixel").instances[0].kernel;
  for (const gpu::LaunchShape& shape : std::vector<gpu::LaunchShape>{{{1}, {1025}},
                                                                     {{1}, {64, 17}},
                                                                     {{1}, {0}},
                                                                     {{0}, {32}},
                                                                     {{1, 65536}, {32}},
                                                                     {{0x80000000}, {32}}}) {
    EXPECT_THROW(gpu::VirtualDevice().launch(kernel, shape, nullptr), gpu::DeviceError);
  }
}

// Validation refuses this case, so the launch goes round it.
TEST(VirtualDevice, CatchesTheHangOfLaneRefillInABlockOf48) {
  const Case item = on_gpu_with(
      case_of("variant=cuda-tuned block=48 size=16x8 iterations=200 shortcuts=none"), 32);
  const auto device = std::make_shared<gpu::VirtualDevice>();
  device->gpu()->max_instructions = 1'000'000;
  const auto launch = [](const gpu::Band& band) {
    const gpu::Instance* instance = gpu::find_kernel("tuned").instance_for(band.job, band.settings);
    instance->launch(instance->kernel, band);
  };
  const auto draw = [&](std::uint32_t block) {
    gpu::Settings settings = item.gpu;
    settings.block = block;
    gpu::DeviceRun(device, {.launch = launch}, item.job, settings, 8, false, nullptr)
        .compute({0, 8}, nullptr);
  };
  draw(64);
  EXPECT_THAT([&] { draw(48); },
              ::testing::ThrowsMessage<gpu::DeviceError>(
                  ::testing::ContainsRegex("has not ended.*names lanes that never arrive.*only 16 "
                                           ".thread 32 of block . in .*tuned")));
}

static int launches_for(const std::string& flags, std::uint64_t memory_bytes) {
  auto gpu = std::make_shared<StandInGpu>();
  gpu->details.memory_bytes = memory_bytes;
  Devices devices({nullptr, [&](int /*index*/) { return gpu; }});
  const Case item = case_of("variant=cuda " + flags);
  std::vector<std::uint32_t> counts(item.job.view.pixels());
  PreparedCase(item)
      .runner(devices, item.job.view.height)
      ->compute({0, item.job.view.height}, counts.data());
  EXPECT_EQ(counts, pixels_of(case_of("variant=serial " + flags)));
  return gpu->launches;
}

TEST(DeviceRun, CutsBandsForTheGridAndTheMemory) {
  EXPECT_EQ(launches_for("size=1x70001 span=4e-5 iterations=9 indexing=2d block=4 block-width=4",
                         1U << 30),
            2);
  EXPECT_EQ(launches_for("size=100x100 iterations=20", 16000), 3);
  // The middle band has rows above the mirror's, its copy, and rows below.
  EXPECT_EQ(
      launches_for("size=100x100 center=0,-0.5 span=6.25 iterations=20 shortcuts=exact", 16000), 5);
}

// The launches for a picture whose rows take `row_s`, of which none may outlast the watchdog.
static int bands_for(gpu::BandPlanner& planner, std::uint32_t height,
                     const std::function<double(std::uint32_t)>& row_s) {
  int bands = 0;
  for (std::uint32_t first = 0; first < height; ++bands) {
    const Rows band{first, planner.next({first, height - first})};
    double seconds = 0;
    for (; first < band.first + band.count; ++first) seconds += row_s(first);
    EXPECT_LT(seconds, 2);
    planner.note(band, seconds);
  }
  return bands;
}

TEST(BandPlanner, GrowsWithCheapRowsAndSurvivesTheStartOfTheSet) {
  const Case item = case_of("variant=cuda view=spirals size=3840x2160 iterations=100000");
  const double worst_s =
      gpu::worst_row_s({.major = 8, .minor = 9, .sms = 128, .clock_mhz = 2520, .f32_per_f64 = 64},
                       item.job, item.gpu, false);
  gpu::BandPlanner cheap(2160, worst_s);
  EXPECT_LE(bands_for(cheap, 2160, [&](std::uint32_t) { return worst_s / 60; }), 9);
  EXPECT_EQ(bands_for(cheap, 2160, [&](std::uint32_t) { return worst_s / 60; }), 1);
  gpu::BandPlanner sudden(2160, worst_s);
  for (int call = 0; call < 3; ++call)
    EXPECT_GT(bands_for(sudden, 2160, [&](std::uint32_t y) { return y < 1000 ? 0 : worst_s; }), 3);
}

TEST(BandPlanner, NeverCutsBelowAWaveThoughEveryLaunchOutlastsItsTarget) {
  const Case item = case_of("variant=cuda view=whole-set block=32 unroll=32");
  const std::uint32_t wave = gpu::wave_rows(19 * 16, item.job.view, item.gpu);
  EXPECT_EQ(wave, 78);
  gpu::BandPlanner planner(2000, 0.01, wave);
  for (int call = 0; call < 3; ++call) {
    for (std::uint32_t first = 0; first < 2000;) {
      const Rows band{first, planner.next({first, 2000 - first})};
      EXPECT_GE(band.count, std::min(wave, 2000 - first));
      planner.note(band, 1.2);
      first += band.count;
    }
  }
}

TEST(DeviceInfo, HasTheF64RatesOfTheModelsTable) {
  for (const GpuSpec& row : builtin_gpus()) {
    gpu::DeviceInfo info;
    std::sscanf(row.compute_capability.c_str(), "%d.%d", &info.major, &info.minor);
    EXPECT_EQ(spec_of(info).fp64_lanes_per_sm, row.fp64_lanes_per_sm) << row.name;
  }
}

}  // namespace mandelbench::test
