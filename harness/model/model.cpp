#include "harness/model/model.hpp"

#include <fmt/format.h>

#include <numeric>
#include <utility>

#include "fractal/trace.hpp"
#include "harness/model/constants.hpp"
#include "harness/model/schedule.hpp"
#include "harness/results/record.hpp"
#include "variants/users_kernel.hpp"

namespace mandelbench {
namespace {

// The cycles for which one warp occupies a scheduler: it issues one instruction per cycle, and has
// its share of the SM's lanes.
double busy_cycles(const Instructions& count, const GpuSpec& gpu, int schedulers) {
  const double warp_lanes = static_cast<double>(gpu::kWarpSize) * schedulers;
  return std::max(
      {count.all, count.f32 * warp_lanes / gpu.fp32_lanes_per_sm,
       count.f64 * warp_lanes / gpu.fp64_lanes_per_sm / constants_of(gpu).f64_efficiency});
}

// The cycles that a step takes a warp which has its scheduler to itself.
double lone_cycles(const Instructions& count, const GenerationConstants& constants) {
  return constants.branch_cycles +
         kDependentShare * ((count.all - count.f64) * constants.latency_cycles +
                            count.f64 * constants.f64_latency_cycles);
}

// The kernel's loop that tests at every step.
int tested_loop(const gpu::WarpPlan& plan) { return plan.loop & ~kDeferredLoop; }

// Bare steps per second at the nominal rate.
double ceiling_per_s(const Job& job, const GpuSpec& gpu) {
  const double lanes =
      job.precision == Precision::f64 ? gpu.fp64_lanes_per_sm : gpu.fp32_lanes_per_sm;
  const int direct = job.arithmetic == Arithmetic::fused ? 4 : 7;
  return gpu.sms * lanes * gpu.boost_mhz * 1e6 /
         (job.precision == Precision::f32x2 ? kFloatPairStepOperations : direct);
}

}  // namespace

const PixelWork& Model::work_of(const Case& item) {
  const Job& job = item.job;
  const bool shortened = job.shortcuts.cycles;
  const std::string key = fmt::format(
      "{} {} {} {} {} {} {} {}", dump(to_json(job.view)), static_cast<int>(job.precision),
      static_cast<int>(job.arithmetic), loop_kind(job.shortcuts), job.shortcuts.bulbs,
      job.shortcuts.mirror && detail_of(job.fitted_paint()) != Detail::sample, job.epsilon,
      shortened ? item.gpu.check_every : 0);
  if (!work_ || key != work_key_) work_.emplace(item);
  work_key_ = key;
  return *work_;
}

std::string Model::why_not_modelled(const Case& item) const {
  if (!item.variant->uses_gpu()) return "the model is for CUDA variants only";
  std::string reason = unsupported_reason(item);
  if (!reason.empty()) return reason;
  if (!item.variant->has_warp_plan()) return "the model does not cover " + item.variant->name;
  if (const gpu::KernelSpec* kernel = chosen_kernel(item); kernel && kernel->plan == nullptr)
    return "the kernel " + kernel->name + " has no plan for the model";
  if (!can_model(item)) return "the model takes pictures of one launch, up to 2^30 pixels";
  if (item.findings) return item.findings->facts.value("why_not_modelled", "");
  if (stats_.knows(item.variant->program->plan(item.job, item.gpu).kernel)) return "";
  return "this build has no instruction counts for the kernel; they need nvcc";
}

Instructions Model::step_of(const Case& item, const gpu::WarpPlan& plan, int loop) const {
  Instructions step = stats_.step(plan.kernel, loop);
  if (step_ops_ == 0) return step;
  const auto arithmetic =
      item.job.precision == Precision::f64 ? &Instructions::f64 : &Instructions::f32;
  const double own = stats_.step(plan.kernel, tested_loop(plan)).*arithmetic;
  const double extra = std::max(step_ops_ - own, 1 - step.*arithmetic);
  step.*arithmetic += extra;
  step.all += extra;
  return step;
}

Json Model::prediction(const Case& item, const WarpWork& launch, const GpuSpec& gpu) const {
  const GenerationConstants constants = constants_of(gpu);
  const gpu::WarpPlan& plan = launch.plan;
  const int registers = stats_.registers(plan.kernel);
  const int block = static_cast<int>(plan.persistent ? item.gpu.block : plan.shape.block.size());
  const Residency residency = stats_.residency(gpu, registers, block);
  const auto cycles_of = [&](const Instructions& count) {
    return busy_cycles(count, gpu, residency.schedulers);
  };

  const Instructions step = step_of(item, plan, plan.loop);
  double step_cycles = cycles_of(step);
  double pixel_cycles = cycles_of(stats_.setup(plan.kernel)) / (plan.persistent ? plan.slots : 1);
  if ((plan.loop & kDeferredLoop) != 0) {
    // One test per stretch, and on average half a stretch of overshoot and a full one of replay.
    const double tested = cycles_of(step_of(item, plan, tested_loop(plan)));
    pixel_cycles += item.gpu.check_every * (step_cycles / 2 + tested);
    step_cycles += (tested - step_cycles) / item.gpu.check_every;
  }
  const Paint paint = item.job.fitted_paint();
  const bool traced =
      detail_of(paint) == Detail::sample && needs_trace(paint) && plan.loop != kShadingLoop;
  const double trace_cycles = traced ? cycles_of(stats_.step(plan.kernel, kTraceLoop)) : 0;
  std::vector<float> cycles;
  cycles.reserve(launch.warps.size());
  for (const Warp& warp : launch.warps) {
    cycles.push_back(static_cast<float>(warp.steps * step_cycles + warp.traced * trace_cycles +
                                        warp.pixels * pixel_cycles));
  }

  const int resident_warps =
      residency.blocks * static_cast<int>(gpu::parts_of(block, gpu::kWarpSize));
  const double chains = plan.persistent ? plan.slots : 1;
  SmLayout layout{gpu.sms,
                  residency.schedulers,
                  plan.persistent ? resident_warps : residency.blocks,
                  static_cast<int>(launch.warps_a_block),
                  std::max(1.0, lone_cycles(step, constants) / step_cycles / chains),
                  kSaturationSharpness};
  const bool one_unit = step.f64 > 0 && constants.shared_f64_unit;
  const int pooled = one_unit ? std::exchange(layout.schedulers, 1) : 1;
  layout.warps_to_saturate *= pooled;
  double total = 0;
  auto first = cycles.begin();
  for (const std::size_t end : launch.launch_ends) {
    const auto last = cycles.begin() + static_cast<std::ptrdiff_t>(end);
    total += cycles_to_finish({std::exchange(first, last), last}, layout) / pooled;
  }
  const double balanced =
      std::accumulate(cycles.begin(), cycles.end(), 0.0) / (gpu.sms * residency.schedulers);
  const double gigabytes = 1e-9 * static_cast<double>(item.job.row_bytes()) * item.job.view.height;
  const double kernel_s = std::max(total / (gpu.boost_mhz * 1e6), gigabytes / gpu.memory_gb_per_s) +
                          kLaunchS * static_cast<double>(launch.launch_ends.size());
  const double copy_s = gigabytes / constants.link_gb_per_s + kLaunchS;
  Json fields{{"median_s", kernel_s},
              {"predicted_low_s", kernel_s * kLowestMultiple},
              {"predicted_high_s", kernel_s * kHighestMultiple},
              {"copy_s", copy_s},
              {"end_to_end_s", kernel_s + copy_s},
              {"generation", gpu.generation},
              {"warp_efficiency", launch.efficiency()},
              {"kernel",
               item.findings ? item.findings->facts.value("kernel", "") : plan.kernel.short_name()},
              {"occupancy", static_cast<double>(resident_warps) / gpu.max_warps_per_sm},
              {"tail_share", 1 - balanced / total},
              {"registers", registers},
              {"instructions_per_step", step.all},
              {"grid_blocks", plan.persistent ? std::uint64_t{1} * residency.blocks * gpu.sms
                                              : launch.warps.size() / launch.warps_a_block}};
  if (step_ops_ != 0) fields["step_ops"] = step_ops_;
  if (item.job.shortcuts == Shortcuts{} && item.job.view.power == 2)
    fields["ceiling_per_s"] = ceiling_per_s(item.job, gpu);
  if (!plan.simulate) fields["sectors_per_warp"] = launch.sectors_per_warp();
  return fields;
}

gpu::Capacity Model::capacity(const Case& item, const GpuSpec& gpu) const {
  const int registers = stats_.registers(item.variant->program->plan(item.job, item.gpu).kernel);
  return {static_cast<std::uint32_t>(gpu.sms),
          static_cast<std::uint32_t>(
              stats_.residency(gpu, registers, static_cast<int>(item.gpu.block)).blocks)};
}

double Model::band_s(const Case& item, const GpuSpec& gpu, Rows rows) {
  const PixelWork& whole = work_of(item);
  const auto part = [&](const std::vector<std::uint32_t>& values) {
    const auto first = values.begin() + std::int64_t{rows.first} * item.job.view.width;
    return std::vector(first, first + std::int64_t{rows.count} * item.job.view.width);
  };
  PixelWork work(part(whole.counts));
  if (!whole.shortened.empty()) work.shortened = part(whole.shortened);
  Case band = item;
  band.job.view.height = rows.count;
  return prediction(band, warp_work(band, work, nullptr, capacity(item, gpu)), gpu)["median_s"];
}

void Model::adopt_users_kernel(Case& item) {
  const Json& facts = item.findings->facts;
  const Json& mapping = facts["mapping"];
  stats_.set_users(facts["loop"]);
  item.gpu = {mapping["indexing"], mapping["block"], mapping["block_width"], mapping["unroll"],
              mapping["unroll_order"]};
  item.job.shortcuts.bulbs = facts.value("skips_inside", false);
}

std::vector<Json> Model::predict(const PlannedCase& planned, const std::vector<GpuSpec>& gpus) {
  Case item = planned.item;
  const std::string fault = item.findings ? item.findings->fault() : "";
  const std::string reason = fault.empty() ? why_not_modelled(item) : fault;
  std::vector<Json> records;
  records.reserve(gpus.size());
  for (const GpuSpec& gpu : gpus) records.push_back(new_record(planned, gpu.name, "modelled"));
  if (!reason.empty()) {
    for (Json& record : records)
      record = without_time(record, fault.empty() ? "skipped" : "wrong", reason);
    return records;
  }
  if (item.findings) adopt_users_kernel(item);
  const PixelWork& work = work_of(item);
  const gpu::WarpPlan plan = item.variant->program->plan(item.job, item.gpu);
  std::optional<WarpWork> launch;
  const auto iterations = std::accumulate(work.counts.begin(), work.counts.end(), std::uint64_t{0});
  for (std::size_t i = 0; i < gpus.size(); ++i) {
    Json& record = records[i];
    if (!stats_.knows(gpus[i])) {
      record = without_time(
          record, "skipped",
          "the toolkit does not know compute capability " + gpus[i].compute_capability);
      continue;
    }
    if (!launch || plan.simulate) launch = warp_work(item, work, nullptr, capacity(item, gpus[i]));
    record.update(prediction(item, *launch, gpus[i]));
    const double median_s = record["median_s"];
    record.update({{"iterations", iterations},
                   {"checked_pixels", work.counts.size()},
                   {"mismatched_pixels", launch->wrong_pixels},
                   {"pixels_per_s", static_cast<double>(item.job.view.pixels()) / median_s},
                   {"iterations_per_s", static_cast<double>(iterations) / median_s}});
    if (record.contains("ceiling_per_s"))
      record["ceiling_share"] =
          record["iterations_per_s"].get<double>() / record["ceiling_per_s"].get<double>();
  }
  return records;
}

}  // namespace mandelbench
