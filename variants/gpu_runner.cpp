// Adapts a program of kernels/ to a Runner.
#include <algorithm>

#include "support/text.hpp"
#include "variants/variant.hpp"

namespace mandelbench {
namespace {

constexpr double kNominalGpuStepNs = 0.03;

class GpuRunner final : public Runner {
 public:
  GpuRunner(const RunnerRequest& request, const std::shared_ptr<gpu::Device>& device,
            const gpu::Program& program)
      : run_(device, program, request.item.job,
             on_gpu_with(request.item, gpu::f32_per_f64(device->info())).gpu, request.most_rows,
             request.spare_display, request.deep.get(), request.item.params) {}

  std::optional<gpu::DeviceTimes> compute(Rows rows, void* pixels) override {
    return run_.compute(rows, pixels);
  }
  std::optional<gpu::DeviceTimes> compute_in_place(Rows rows, void* /*pixels*/) override {
    return run_.compute(rows, nullptr);
  }
  double ceiling_per_s(double steps) override { return run_.ceiling_per_s(steps); }
  void poison(std::optional<std::uint8_t> value) override { run_.poison(value); }
  void cut_at(const std::vector<std::uint32_t>& band_ends) override { run_.cut_at(band_ends); }
  std::string stray_store() override { return run_.stray_store(); }
  std::optional<double> energy_j() override { return run_.device().energy_j(); }

  std::shared_ptr<void> pin(void* pixels, std::size_t bytes) override {
    std::shared_ptr<void> handle = run_.device().pin(pixels, bytes);
    pinned_ = handle != nullptr;
    return handle;
  }

  // The rate of bare steps follows the clock, and needs no NVML. An idle GPU may keep its low clock
  // for a while under load, so the rate counts as steady only after it has not risen for that long.
  void warm_up() override {
    run_.busy_telemetry().reset();
    if (run_.device().info().is_cpu) return;
    constexpr double kBurstS = 0.02;
    constexpr double kSteadyS = 0.4;
    constexpr double kLongestS = 3;
    double rate = steady_per_s_ > 0 ? steady_per_s_ : run_.ceiling_per_s(0);
    double highest = 0;
    for (int bursts = 0, flat = 0; flat * kBurstS < kSteadyS && bursts * kBurstS < kLongestS;
         ++bursts) {
      rate = run_.ceiling_per_s(rate * kBurstS);
      if (steady_per_s_ > 0 && rate >= 0.985 * steady_per_s_) return;
      flat = rate > 1.005 * highest ? 0 : flat + 1;
      if (flat == 0) highest = rate;
    }
    steady_per_s_ = rate;
    steady_clock_mhz_ =
        std::max(steady_clock_mhz_, run_.device().telemetry().sm_clock_mhz.value_or(0));
  }

  // Some cards run at their power cap all the time, so the clock decides and not the reason.
  bool throttled() override {
    const std::optional<double> clock_mhz =
        run_.busy_telemetry().value_or(gpu::Telemetry()).sm_clock_mhz;
    return clock_mhz && *clock_mhz < 0.95 * steady_clock_mhz_;
  }

  Values facts() override {
    gpu::Device& device = run_.device();
    const gpu::Telemetry telemetry = run_.busy_telemetry().value_or(gpu::Telemetry());
    Values facts{{"bands", std::int64_t{run_.bands()}},
                 {"host_memory", pinned_ ? "pinned" : "pageable"}};
    if (run_.cut_for_watchdog()) facts["cut_for"] = "watchdog";
    if (run_.timing() == gpu::Timing::unheld_events) facts["timer"] = "unheld events";
    if (run_.timing() == gpu::Timing::wall_clock) facts["timer"] = "wall clock";
    if (run_.spoilt_times() > 0) facts["timed_out_holds"] = run_.spoilt_times();
    if (telemetry.sm_clock_mhz) facts["clock_mhz"] = *telemetry.sm_clock_mhz;
    if (telemetry.memory_clock_mhz) facts["memory_clock_mhz"] = *telemetry.memory_clock_mhz;
    if (!telemetry.throttling.empty()) facts["throttling"] = joined(telemetry.throttling, ", ");
    if (!telemetry.driver.empty()) facts["driver"] = telemetry.driver;
    if (!run_.launched()) return facts;
    const auto& [kernel, shape] = *run_.launched();
    const gpu::KernelUsage usage = device.usage(kernel, shape.block.size());
    const std::uint32_t warps = gpu::parts_of(shape.block.size(), gpu::kWarpSize);
    facts["kernel"] = kernel.short_name();
    facts["grid_blocks"] = static_cast<std::int64_t>(shape.grid.size());
    facts["registers"] = std::int64_t{usage.registers};
    facts["local_bytes"] = static_cast<std::int64_t>(usage.local_bytes);
    facts["occupancy"] =
        static_cast<double>(usage.blocks_per_sm) * warps / device.info().max_warps_per_sm;
    return facts;
  }

 private:
  gpu::DeviceRun run_;
  double steady_per_s_ = 0;  // the ceiling at the end of the last full warm-up
  double steady_clock_mhz_ = 0;
  bool pinned_ = false;
};

}  // namespace

std::unique_ptr<Runner> gpu_runner(const RunnerRequest& request,
                                   const std::shared_ptr<gpu::Device>& device,
                                   const gpu::Program& program) {
  return std::make_unique<GpuRunner>(request, device, program);
}

Variant on_backend(Variant variant, const gpu::Backend& backend, const gpu::Program& program) {
  variant.axes.emplace_back("device");
  variant.backend = backend.name;
  variant.other_backend = backend;
  variant.device_kind = DeviceKind::any;
  variant.nominal_step_ns *= kNominalGpuStepNs / Variant{}.nominal_step_ns;
  variant.prepare = [backend, program](const RunnerRequest& request) -> std::unique_ptr<Runner> {
    const std::string reason = why_skipped(request.item, request.devices);
    if (!reason.empty()) throw gpu::Unsupported(reason);
    return std::make_unique<GpuRunner>(request, request.devices.open(backend, request.item.device),
                                       program);
  };
  return variant;
}

Variant on_gpu(Variant variant, const gpu::Program& program) {
  variant.axes.emplace_back("device");
  variant.program = program;
  variant.backend = "cuda";
  variant.device_kind = DeviceKind::gpu;
  variant.perturbation = program.perturbation;
  variant.nominal_step_ns *= kNominalGpuStepNs / Variant{}.nominal_step_ns;
  variant.prepare = [program](const RunnerRequest& request) -> std::unique_ptr<Runner> {
    return std::make_unique<GpuRunner>(request, request.devices.open(request.item.device), program);
  };
  return variant;
}

}  // namespace mandelbench
