#include "harness/model/model.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <utility>

#include "harness/model/constants.hpp"
#include "harness/model/schedule.hpp"
#include "harness/model/warp_cycles.hpp"
#include "harness/results/record.hpp"
#include "variants/users_kernel.hpp"

namespace mandelbench {
namespace {

Case on(const GpuSpec& gpu, const Case& item) {
  return on_gpu_with(item, static_cast<int>(gpu.fp32_lanes_per_sm / gpu.fp64_lanes_per_sm));
}

// How many times its busy cycles a scheduler takes, with this many warps that wait so long alone.
double slowdown(double busy, double lone, double warps) {
  return std::pow(1 + std::pow(lone / busy / warps, kSaturationSharpness),
                  1 / kSaturationSharpness);
}

}  // namespace

const PixelWork& Model::work_of(const Case& item) {
  const Job& job = item.job;
  const bool shortened = job.shortcuts.cycles;
  const std::string key = fmt::format(
      "{} {} {} {} {} {} {} {} {}", item.variant->perturbation, dump(to_json(job.view)),
      static_cast<int>(job.precision), static_cast<int>(job.arithmetic), loop_kind(job.shortcuts),
      job.shortcuts.bulbs, job.shortcuts.mirror && detail_of(job.fitted_paint()) != Detail::sample,
      job.epsilon,
      shortened ? fmt::format("{} {}", item.gpu.check_every,
                              item.variant->program->plan(job, item.gpu).loop)
                : "");
  if (!work_ || key != work_key_) work_.emplace(item);
  work_key_ = key;
  return *work_;
}

std::string Model::why_not_modelled(const Case& item, const GpuSpec& gpu) const {
  std::string reason = why_not_modelled(on(gpu, item));
  if (!reason.empty() || stats_.knows(gpu)) return reason;
  return "the toolkit does not know compute capability " + gpu.compute_capability;
}

std::string Model::why_not_modelled(const Case& item) const {
  if (!item.variant->uses_gpu()) return "the model is for CUDA variants only";
  std::string reason = unsupported_reason(item);
  if (!reason.empty()) return reason;
  if (!item.variant->has_warp_plan()) return "the model does not cover " + item.variant->name;
  if (const gpu::KernelSpec* kernel = chosen_kernel(item); kernel && kernel->plan == nullptr)
    return "the kernel " + kernel->name + " has no plan for the model";
  if (reason = unmodelled_perturbation(item); !reason.empty()) return reason;
  if (!can_model(item)) return "the model takes pictures of one launch, up to 2^30 pixels";
  if (item.findings) return item.findings->facts.value("why_not_modelled", "");
  if (stats_.knows(item.variant->program->plan(item.job, on_gpu_with(item, 1).gpu).kernel))
    return "";
  return "this build has no instruction counts for the kernel; they need nvcc";
}

Json Model::prediction(const Case& item, const WarpWork& launch, const GpuSpec& gpu) const {
  const GenerationConstants constants = constants_of(gpu);
  const gpu::WarpPlan& plan = launch.plan;
  const int registers = stats_.registers(plan.kernel, gpu);
  const int block = static_cast<int>(plan.persistent ? item.gpu.block : plan.shape.block.size());
  const Residency residency = stats_.residency(gpu, registers, block);
  const int resident_warps =
      residency.blocks * static_cast<int>(gpu::parts_of(block, gpu::kWarpSize));
  const WarpInstructions counts = warp_instructions(item, launch, stats_, gpu, step_ops_);
  const Instructions& step = counts.step;
  const int pooled = step.f64 > 0 && constants.shared_f64_unit ? residency.schedulers : 1;

  std::vector<float> cycles;
  cycles.reserve(launch.warps.size());
  double busy = 0, pixels = 0;
  for (const Warp& warp : launch.warps) {
    const Instructions all = step * warp.looped + counts.replayed * warp.replayed +
                             counts.traced * warp.traced + counts.pixel * warp.pixels;
    busy += cycles.emplace_back(busy_cycles(all, gpu, residency.schedulers));
    pixels += warp.pixels;
  }
  const bool stretches = (plan.loop & (kDeferredLoop | kFixedLoop)) != 0;
  const double lone =
      lone_cycles(step, gpu) +
      constants.branch_cycles / (stretches ? std::min(item.gpu.check_every, 16U) : 1);
  const double chains = plan.persistent ? plan.slots : 1;
  const double warps_to_saturate =
      std::max(1.0, lone / busy_cycles(step, gpu, residency.schedulers) / chains);

  // A pixel waits for its coordinates, its color and any queue. Other warps hide much of that.
  const double waits = (plan.persistent || plan.simulate ? 3 : 2) * kMemoryCycles / chains;
  const double sharing =
      std::min<double>(resident_warps, std::ceil(static_cast<double>(cycles.size()) / gpu.sms)) /
      residency.schedulers;
  const double steady = slowdown(1, warps_to_saturate, sharing);
  const double unhidden =
      busy * (slowdown(busy, warps_to_saturate * busy + waits * pixels, sharing) / steady - 1) /
      pixels;
  for (std::size_t i = 0; i < cycles.size(); ++i)
    cycles[i] += static_cast<float>(unhidden) * launch.warps[i].pixels;

  const SmLayout layout{gpu.sms,
                        residency.schedulers / pooled,
                        plan.persistent ? resident_warps : residency.blocks,
                        static_cast<int>(launch.warps_a_block),
                        warps_to_saturate * pooled,
                        kSaturationSharpness};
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
  if (item.job.shortcuts == Shortcuts{} && item.job.view.power == 2 && !item.variant->perturbation)
    fields["ceiling_per_s"] = nominal_ceiling_per_s(item.job, gpu, residency.schedulers);
  if (!plan.simulate) fields["sectors_per_warp"] = launch.sectors_per_warp();
  return fields;
}

gpu::Capacity Model::capacity(const Case& item, const GpuSpec& gpu) const {
  const int registers =
      stats_.registers(item.variant->program->plan(item.job, on(gpu, item).gpu).kernel, gpu);
  return {static_cast<std::uint32_t>(gpu.sms),
          static_cast<std::uint32_t>(
              stats_.residency(gpu, registers, static_cast<int>(item.gpu.block)).blocks)};
}

double Model::band_s(const Case& item, const GpuSpec& gpu, Rows rows) {
  Case band = on(gpu, item);
  const PixelWork& whole = work_of(band);
  const auto part = [&](const std::vector<std::uint32_t>& values) {
    const auto first = values.begin() + std::int64_t{rows.first} * item.job.view.width;
    return std::vector(first, first + std::int64_t{rows.count} * item.job.view.width);
  };
  PixelWork work(part(whole.counts));
  if (!whole.shortened.empty()) work.shortened = part(whole.shortened);
  band.job.view.height = rows.count;
  return prediction(band, warp_work(band, work, nullptr, capacity(item, gpu)), gpu)["median_s"];
}

void Model::sign(Json& context) const {
  context["model"] = origin();
  const std::string caveat = stats_.caveat();
  if (caveat.empty()) return;
  fmt::print(stderr, "warning: {}\n", caveat);
  context["warnings"].push_back(caveat);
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
  std::vector<Json> records;
  std::optional<WarpWork> launch;
  for (const GpuSpec& gpu : gpus) {
    Json& record = records.emplace_back(new_record(planned, gpu.name, "modelled"));
    const std::string reason = fault.empty() ? why_not_modelled(planned.item, gpu) : fault;
    if (!reason.empty()) {
      record = without_time(record, fault.empty() ? "skipped" : "wrong", reason);
      continue;
    }
    if (item.findings) adopt_users_kernel(item);
    const Case there = on(gpu, item);
    const PixelWork& work = work_of(there);
    if (!launch || launch->plan.simulate || item.gpu.check_every == 0)
      launch = warp_work(there, work, nullptr, capacity(there, gpu));
    record.update(prediction(there, *launch, gpu));
    const auto iterations =
        std::accumulate(work.counts.begin(), work.counts.end(), std::uint64_t{0});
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
