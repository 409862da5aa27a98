#include "harness/model/executed.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "harness/model/constants.hpp"
#include "harness/model/launch_time.hpp"
#include "harness/model/machine_code.hpp"
#include "harness/model/warp_cycles.hpp"
#include "kernels/device/toolchain.hpp"
#include "variants/prepared_case.hpp"

namespace mandelbench {
namespace {

// Of one kernel, over all its launches.
struct Totals {
  const sim::MachineCode* code = nullptr;
  std::vector<sim::Count> counts;
  double seconds = 0, longest_s = 0;
  ExecutedLaunch longest;

  // Returns its seconds.
  double add(const sim::Execution& execution, const GpuSpec& gpu) {
    ExecutedLaunch launch(execution);
    code = execution.code;
    counts.resize(execution.outcome.counts.size());
    for (std::size_t i = 0; i < counts.size(); ++i) {
      for (const auto part : {&sim::Count::warps, &sim::Count::lanes, &sim::Count::sectors})
        counts[i].*part +=
            std::llround(launch.stride * static_cast<double>(execution.outcome.counts[i].*part));
    }
    const double own_s = time_of(launch, gpu).seconds;
    seconds += own_s;
    if (own_s > longest_s) longest_s = own_s, longest = std::move(launch);
    return own_s;
  }
};

LoopMix loop_of(const Totals& totals, double pixels) {
  LoopMix loop;
  double offered = 0;
  for (std::size_t i = 0; i < totals.counts.size(); ++i) {
    const auto lanes = static_cast<double>(totals.counts[i].lanes);
    if (lanes < 2.5 * pixels) continue;
    const Instructions& cost = totals.code->costs[i];
    loop.all = loop.all + cost * lanes;
    offered += (cost.f64 + cost.f32) * sim::kLanes * static_cast<double>(totals.counts[i].warps);
  }
  if (offered > 0) loop.efficiency = (loop.all.f64 + loop.all.f32) / offered;
  return loop;
}

ExecutedCase summary_of(const std::map<const sim::Kernel*, Totals>& kernels, double pixels) {
  if (kernels.empty()) throw gpu::Unsupported("it launches no kernel that nvcc made");
  const auto& [kernel, totals] =
      *std::ranges::max_element(kernels, {}, [](const auto& own) { return own.second.seconds; });
  ExecutedCase executed{0, totals.longest,           loop_of(totals, pixels), {},
                        0, totals.code->disassembled};
  for (const auto& [each, own] : kernels) {
    executed.seconds += own.seconds;
    for (std::size_t i = 0; i < own.counts.size(); ++i)
      executed.total =
          executed.total + own.code->costs[i] * static_cast<double>(own.counts[i].warps);
  }
  double stores = 0;
  for (std::size_t i = 0; i < totals.counts.size(); ++i) {
    if (!kernel->instructions[i].statement.opcode.starts_with("st") ||
        totals.counts[i].sectors == 0)
      continue;
    stores += static_cast<double>(totals.counts[i].warps);
    executed.sectors_per_store += static_cast<double>(totals.counts[i].sectors);
  }
  executed.sectors_per_store /= std::max(stores, 1.0);
  return executed;
}

}  // namespace

double work_of(const std::vector<sim::Count>& counts) {
  double work = 0;
  for (const sim::Count& count : counts)
    work += static_cast<double>(count.warps + 8 * count.sectors);
  return work;
}

std::shared_ptr<sim::Gpu> virtual_gpu(const GpuSpec& gpu, bool timed) {
  auto made = std::make_shared<sim::Gpu>();
  made->card = KernelStats().card(gpu);
  made->assemble = [gpu, timed](const sim::Kernel& kernel,
                                const sim::Card& card) -> sim::MachineCode {
    const std::optional<int> registers =
        KernelStats().registers(sim::readable_name(kernel.function->name), gpu);
    if (registers && !timed) return {*registers};
    try {
      return machine_code_of(kernel, card.capability());
    } catch (const InputError&) {
      // The kernels that are built in need no toolkit.
      return {registers.value_or(sim::MachineCode().registers), usual_costs(kernel)};
    }
  };
  return made;
}

ExecutedLaunch::ExecutedLaunch(const sim::Execution& execution)
    : kernel(gpu::without_own_namespaces(sim::readable_name(execution.kernel->function->name))),
      registers(execution.code->registers),
      blocks(execution.launch.grid.size()),
      block_threads(execution.launch.block.size()),
      shared_bytes(execution.kernel->shared_bytes + execution.launch.dynamic_shared_bytes),
      warps(execution.outcome.warps) {
  stride = static_cast<double>(blocks * gpu::parts_of(block_threads, sim::kLanes)) /
           static_cast<double>(warps.size());
  for (const sim::Block& block : execution.kernel->blocks) {
    bool loads = false;  // those of one block are in flight together
    for (std::size_t i = block.first_statement; i < block.first_statement + block.length; ++i) {
      const sim::Count& count = execution.outcome.counts[i];
      bytes += 32 * stride * static_cast<double>(count.sectors);
      if (count.sectors != 0 &&
          execution.kernel->instructions[i].statement.is({"ld.g", "ld.v", "atom"}) &&
          !std::exchange(loads, true))
        waits += static_cast<double>(count.warps);
    }
    if (block.end == sim::Block::branch && block.length != 0)
      branches += static_cast<double>(execution.outcome.counts[block.last_statement()].warps);
  }
  // What is used twice is taken to be in a cache.
  bytes = std::min(bytes, static_cast<double>(execution.memory_bytes));
}

Instructions ExecutedLaunch::total() const {
  return std::accumulate(warps.begin(), warps.end(), Instructions());
}

ExecutedLaunch ExecutedLaunch::with_total(const Instructions& total) const {
  ExecutedLaunch changed = *this;
  const double all = this->total().all;
  for (Instructions& warp : changed.warps) warp = total * (warp.all / all);
  return changed;
}

ExecutedTime time_of(const ExecutedLaunch& launch, const GpuSpec& gpu) {
  const sim::Card card = KernelStats().card(gpu);
  const Instructions total = launch.total();
  std::vector<float> cycles;
  cycles.reserve(launch.warps.size());
  for (const Instructions& warp : launch.warps)
    cycles.push_back(static_cast<float>(std::max(busy_cycles(warp, gpu, card.schedulers), 1.0)));
  const double busy = std::accumulate(cycles.begin(), cycles.end(), 0.0);
  const auto block_warps = static_cast<int>(gpu::parts_of(launch.block_threads, sim::kLanes));
  const Pace pace{
      {std::max(card.blocks_per_sm(launch.registers, launch.block_threads, launch.shared_bytes), 1),
       card.schedulers},
      block_warps,
      busy_cycles({total.f64, 0, 0}, gpu, card.schedulers) >= total.all,
      std::max(1.0, (lone_cycles(total, gpu) + constants_of(gpu).branch_cycles * launch.branches) /
                        busy)};
  const double unhidden =
      pace.unhidden(busy, kMemoryCycles * launch.waits, launch.blocks * block_warps, gpu);
  for (float& own : cycles)
    own += static_cast<float>(unhidden / static_cast<double>(cycles.size()));

  // A sample of the blocks runs on as large a share of the SMs, as often as it takes to fill them.
  GpuSpec part = gpu;
  part.sms = static_cast<int>(std::ceil(gpu.sms / launch.stride));
  const double rounds = launch.stride * part.sms / gpu.sms,
               played = std::clamp(std::floor(rounds), 1.0, 16.0);
  std::vector<float> repeated;
  for (int round = 0; round < played; ++round)
    repeated.insert(repeated.end(), cycles.begin(), cycles.end());
  const double taken = pace.launch_cycles(repeated, block_warps, part) * rounds / played;
  return {
      std::max(taken / (gpu.boost_mhz * 1e6), 1e-9 * launch.bytes / gpu.memory_gb_per_s) + kLaunchS,
      static_cast<double>(pace.resident_warps()) / gpu.max_warps_per_sm,
      1 - (busy + unhidden) * launch.stride / (gpu.sms * card.schedulers) / taken};
}

ExecutedCase summary_of(const sim::Execution& execution, const GpuSpec& gpu, double pixels) {
  std::map<const sim::Kernel*, Totals> kernels;
  kernels[execution.kernel].add(execution, gpu);
  return summary_of(kernels, pixels);
}

ExecutedCase execute(const Case& item, const GpuSpec& gpu) {
  std::shared_ptr<sim::Gpu> card = virtual_gpu(gpu, true);
  std::map<const sim::Kernel*, Totals> kernels;
  card->on_launch = [&](const sim::Execution& execution) {
    return kernels[execution.kernel].add(execution, gpu);
  };
  std::optional<source::ForeignCode> foreign;
  if (item.findings) foreign.emplace();
  Devices devices({.virtual_gpu = [&] { return card; }});
  Case there = item;
  there.device = kHostDevice;
  const std::unique_ptr<Runner> runner = PreparedCase(there).runner(devices, item.job.view.height);
  // The model has no worker's timeout to end a kernel that hangs.
  card->max_instructions = std::max<std::uint64_t>(sim::Launch().max_instructions,
                                                   std::uint64_t{1000} * item.job.view.iterations);
  const auto draw = [&](std::uint64_t stride) {
    kernels.clear();
    card->stride = stride;
    runner->compute_in_place({0, item.job.view.height}, nullptr);
  };
  // The smallest sample shows how large a one can be afforded.
  draw(~std::uint64_t{0});
  double work = 0, sparsest = 1;
  for (const auto& [kernel, own] : kernels) {
    sparsest = std::max(sparsest, own.longest.stride);
    work += work_of(own.counts);
  }
  if (const double stride = std::ceil(work / kAffordableWork); stride < sparsest)
    draw(static_cast<std::uint64_t>(stride));
  return summary_of(kernels, static_cast<double>(item.job.view.pixels()));
}

}  // namespace mandelbench
