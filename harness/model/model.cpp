#include "harness/model/model.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <utility>

#include "harness/model/constants.hpp"
#include "harness/model/executed.hpp"
#include "harness/model/launch_time.hpp"
#include "harness/model/warp_cycles.hpp"
#include "harness/results/record.hpp"
#include "variants/exact_image.hpp"
#include "variants/findings.hpp"
#include "variants/prepared_case.hpp"

namespace mandelbench {
namespace {

Case on(const GpuSpec& gpu, const Case& item) {
  return on_gpu_with(item, static_cast<int>(gpu.fp32_lanes_per_sm / gpu.fp64_lanes_per_sm));
}

Json time_fields(const Case& item, const GpuSpec& gpu, double kernel_s, int schedulers) {
  const double copy_s = 1e-9 * static_cast<double>(row_bytes_of(item)) * item.job.view.height /
                            constants_of(gpu).link_gb_per_s +
                        kLaunchS;
  Json fields{{"median_s", kernel_s},
              {"predicted_low_s", kernel_s * kLowestMultiple},
              {"predicted_high_s", kernel_s * kHighestMultiple},
              {"copy_s", copy_s},
              {"end_to_end_s", kernel_s + copy_s},
              {"generation", gpu.generation}};
  const bool skips =
      item.job.shortcuts != Shortcuts{} || (item.findings && item.findings->skips_inside);
  if (!skips && item.job.view.power == 2 && !item.variant->perturbation)
    fields["ceiling_per_s"] = nominal_ceiling_per_s(item.job, gpu, schedulers);
  return fields;
}

Json step_fields(const std::vector<std::uint32_t>& counts) {
  return {{"iterations", std::accumulate(counts.begin(), counts.end(), std::uint64_t{0})},
          {"checked_pixels", counts.size()}};
}

void add_rates(Json& record, const View& view) {
  const double median_s = record["median_s"], per_s = record["iterations"].get<double>() / median_s;
  record.update({{"pixels_per_s", static_cast<double>(view.pixels()) / median_s},
                 {"iterations_per_s", per_s}});
  if (record.contains("ceiling_per_s"))
    record["ceiling_share"] = per_s / record["ceiling_per_s"].get<double>();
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
  if (item.job.view.pixels() > gpu::kMaxPixelsPerLaunch)
    return "the model takes pictures of one launch, up to 2^30 pixels";
  return item.findings ? item.findings->skipped : "";
}

bool Model::has_plan(const Case& item) const {
  const gpu::KernelSpec* kernel = chosen_kernel(item);
  return can_model(item) && (kernel == nullptr || kernel->plan != nullptr) &&
         stats_.knows(item.variant->program->plan(item.job, on_gpu_with(item, 1).gpu).kernel);
}

Json Model::prediction(const Case& item, const WarpWork& launch, const GpuSpec& gpu) const {
  const GenerationConstants constants = constants_of(gpu);
  const gpu::WarpPlan& plan = launch.plan;
  const int registers = stats_.registers(plan.kernel, gpu);
  const int block = static_cast<int>(plan.persistent ? item.gpu.block : plan.shape.block.size());
  const Residency residency = stats_.residency(gpu, registers, block);
  const WarpInstructions counts = warp_instructions(item, launch, stats_, gpu, step_ops_);
  const Instructions& step = counts.step;

  std::vector<float> cycles;
  cycles.reserve(launch.warps.size());
  double busy = 0, pixels = 0;
  for (const Warp& warp : launch.warps) {
    busy += cycles.emplace_back(busy_cycles(counts.of(warp), gpu, residency.schedulers));
    pixels += warp.pixels;
  }
  const bool stretches = (plan.loop & (kDeferredLoop | kFixedLoop)) != 0;
  const double lone =
      lone_cycles(step, gpu) +
      constants.branch_cycles / (stretches ? std::min(item.gpu.check_every, 16U) : 1);
  const double chains = plan.persistent ? plan.slots : 1;
  const Pace pace{residency, static_cast<int>(gpu::parts_of(block, gpu::kWarpSize)), step.f64 > 0,
                  std::max(1.0, lone / busy_cycles(step, gpu, residency.schedulers) / chains)};

  // A pixel waits for its coordinates, its color and any queue.
  const double waits = (plan.persistent || plan.simulate ? 3 : 2) * kMemoryCycles / chains;
  const double unhidden = pace.unhidden(busy, waits * pixels, cycles.size(), gpu) / pixels;
  for (std::size_t i = 0; i < cycles.size(); ++i)
    cycles[i] += static_cast<float>(unhidden) * launch.warps[i].pixels;

  double total = 0;
  std::size_t first = 0;
  for (const std::size_t end : launch.launch_ends) {
    total += pace.launch_cycles(std::span(cycles).subspan(first, end - first),
                                static_cast<int>(launch.warps_a_block), gpu);
    first = end;
  }
  const double balanced =
      std::accumulate(cycles.begin(), cycles.end(), 0.0) / (gpu.sms * residency.schedulers);
  const double gigabytes = 1e-9 * static_cast<double>(item.job.row_bytes()) * item.job.view.height;
  const double kernel_s = std::max(total / (gpu.boost_mhz * 1e6), gigabytes / gpu.memory_gb_per_s) +
                          kLaunchS * static_cast<double>(launch.launch_ends.size());
  Json fields = time_fields(item, gpu, kernel_s, residency.schedulers);
  fields.update({{"warp_efficiency", launch.efficiency()},
                 {"kernel", plan.kernel.short_name()},
                 {"occupancy", static_cast<double>(pace.resident_warps()) / gpu.max_warps_per_sm},
                 {"tail_share", 1 - balanced / total},
                 {"registers", registers},
                 {"instructions_per_step", step.all},
                 {"grid_blocks", plan.persistent ? std::uint64_t{1} * residency.blocks * gpu.sms
                                                 : launch.warps.size() / launch.warps_a_block}});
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

Json Model::from_plan(const Case& item, const GpuSpec& gpu, std::optional<WarpWork>& launch) {
  const Case there = on(gpu, item);
  const PixelWork& work = work_of(there);
  if (!launch || launch->plan.simulate || item.gpu.check_every == 0)
    launch = warp_work(there, work, nullptr, capacity(there, gpu));
  Json fields = prediction(there, *launch, gpu);
  fields.update(step_fields(work.counts));
  fields["mismatched_pixels"] = launch->wrong_pixels;
  return fields;
}

Json Model::from_execution(const Case& item, const GpuSpec& gpu, const ExecutedCase& executed,
                           Json fields) const {
  const ExecutedLaunch& launch = executed.longest;
  const ExecutedTime time = time_of(launch, gpu);
  const double steps = std::max(fields["iterations"].get<double>(), 1.0);
  double seconds = executed.seconds;
  if (const double operations = executed.loop.all.f64 + executed.loop.all.f32;
      step_ops_ != 0 && operations > 0)
    seconds *=
        time_of(launch.with_total(launch.total() * (step_ops_ * steps / operations)), gpu).seconds /
        time.seconds;
  fields.update(time_fields(item, gpu, seconds, stats_.card(gpu).schedulers));
  fields.update({{"warp_efficiency", executed.loop.efficiency},
                 {"kernel", launch.kernel},
                 {"occupancy", time.occupancy},
                 {"tail_share", time.tail_share},
                 {"registers", launch.registers},
                 {"instructions_per_step", executed.loop.all.all / steps},
                 {"grid_blocks", launch.blocks},
                 {"sectors_per_warp", executed.sectors_per_store},
                 {"executed_share", 1 / launch.stride},
                 {"counted_in", executed.disassembled ? "machine code" : "PTX"}});
  // A user's kernel has been examined.
  if (item.findings) fields["mismatched_pixels"] = 0;
  return fields;
}

Json Model::record_of(const PlannedCase& planned, const GpuSpec& gpu, const ExecutedCase& executed,
                      std::uint64_t steps) const {
  Json record = new_record(planned, gpu.name, "modelled");
  record.update(from_execution(planned.item, gpu, executed, {{"iterations", steps}}));
  add_rates(record, planned.item.job.view);
  return record;
}

std::vector<Json> Model::predict(const PlannedCase& planned, const std::vector<GpuSpec>& gpus) {
  const Case& item = planned.item;
  const std::string fault = item.findings ? item.findings->fault : "";
  std::vector<Json> records;
  std::optional<WarpWork> launch;
  for (const GpuSpec& gpu : gpus) {
    Json& record = records.emplace_back(new_record(planned, gpu.name, "modelled"));
    const std::string reason = fault.empty() ? why_not_modelled(planned.item, gpu) : fault;
    if (!reason.empty()) {
      record = without_time(record, fault.empty() ? "skipped" : "wrong", reason);
      continue;
    }
    try {
      record.update(
          has_plan(on(gpu, item))
              ? from_plan(item, gpu, launch)
              : from_execution(item, gpu, execute(item, gpu),
                               step_fields(exact_counts(item.job, PreparedCase(item).deep))));
    } catch (const std::runtime_error& error) {
      const bool faulted = dynamic_cast<const gpu::DeviceError*>(&error) != nullptr;
      record = without_time(record, faulted ? "wrong" : "skipped", error.what());
      continue;
    }
    if (step_ops_ != 0) record["step_ops"] = step_ops_;
    add_rates(record, item.job.view);
  }
  return records;
}

}  // namespace mandelbench
