#include "harness/model/executed.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "harness/model/constants.hpp"
#include "harness/model/launch_time.hpp"
#include "harness/model/machine_code.hpp"
#include "harness/model/warp_cycles.hpp"
#include "kernels/source/toolchain.hpp"
#include "variants/prepared_case.hpp"

namespace mandelbench {
namespace {

const KernelStats& stats() {
  static const KernelStats parsed;
  return parsed;
}

bool starts_with_any(std::string_view opcode, std::initializer_list<std::string_view> starts) {
  return std::ranges::any_of(starts,
                             [&](std::string_view start) { return opcode.starts_with(start); });
}

// Of one kernel, over all its launches.
struct Totals {
  const sim::MachineCode* code = nullptr;
  std::vector<sim::Count> counts;
  double seconds = 0, longest_s = 0;
  ExecutedLaunch longest;
};

LoopMix loop_of(const sim::Kernel& kernel, const Totals& totals, double pixels) {
  LoopMix loop;
  double offered = 0;
  for (std::size_t i = 0; i < totals.counts.size(); ++i) {
    const auto lanes = static_cast<double>(totals.counts[i].lanes);
    if (lanes < 2.5 * pixels) continue;
    const std::string_view opcode = kernel.instructions[i].statement.opcode;
    const Instructions& cost = totals.code->costs[i];
    loop.all = loop.all + cost * lanes;
    offered += (cost.f64 + cost.f32) * sim::kLanes * static_cast<double>(totals.counts[i].warps);
    if (opcode.starts_with("sqrt")) loop.roots = loop.roots + cost * lanes;
    if (opcode.starts_with("cvt") && (opcode.ends_with("f64.f32") || opcode.ends_with("f32.f64")))
      loop.conversions += lanes;
    if (opcode.starts_with("setp") && (opcode.ends_with("f64") || opcode.ends_with("f32")))
      loop.tests += lanes;
    loop.has_power = loop.has_power || starts_with_any(opcode, {"ex2", "lg2"}) ||
                     kernel.instructions[i].function->name.ends_with("pow");
  }
  if (offered > 0) loop.efficiency = (loop.all.f64 + loop.all.f32) / offered;
  return loop;
}

ExecutedCase summary_of(const std::map<const sim::Kernel*, Totals>& kernels, double pixels) {
  if (kernels.empty()) throw gpu::Unsupported("it launches no kernel that nvcc made");
  const auto& [kernel, totals] =
      *std::ranges::max_element(kernels, {}, [](const auto& own) { return own.second.seconds; });
  ExecutedCase executed{0, totals.longest,           loop_of(*kernel, totals, pixels), {},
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

std::shared_ptr<sim::Gpu> virtual_gpu(const GpuSpec& gpu, bool timed) {
  auto made = std::make_shared<sim::Gpu>();
  made->card = stats().card(gpu);
  made->assemble = [gpu, timed](const sim::Kernel& kernel,
                                const sim::Card& card) -> sim::MachineCode {
    const std::optional<int> registers =
        stats().registers(sim::readable_name(kernel.function->name), gpu);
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
      const std::string_view opcode = execution.kernel->instructions[i].statement.opcode;
      bytes += 32 * stride * static_cast<double>(count.sectors);
      if (count.sectors != 0 && starts_with_any(opcode, {"ld.g", "ld.v", "atom"}) &&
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
  const sim::Card card = stats().card(gpu);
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

ExecutedCase execute(const Case& item, const GpuSpec& gpu) {
  constexpr double kAffordableInstructions = 5e8;  // a few seconds of one core
  std::shared_ptr<sim::Gpu> card = virtual_gpu(gpu, true);
  std::map<const sim::Kernel*, Totals> kernels;
  double whole = 0;  // the instructions that all the blocks would take
  card->on_launch = [&](const sim::Execution& execution) {
    Totals& totals = kernels[execution.kernel];
    totals.code = execution.code;
    totals.counts.resize(execution.outcome.counts.size());
    for (std::size_t i = 0; i < totals.counts.size(); ++i) {
      const auto [warps, lanes, sectors] = execution.outcome.counts[i];
      const std::uint64_t stride = execution.launch.stride;
      sim::Count& sum = totals.counts[i];
      sum = {sum.warps + warps * stride, sum.lanes + lanes * stride,
             sum.sectors + sectors * stride};
      whole += static_cast<double>(stride * (warps + 8 * sectors));
    }
    ExecutedLaunch launch(execution);
    const double seconds = time_of(launch, gpu).seconds;
    totals.seconds += seconds;
    if (seconds > totals.longest_s) totals.longest_s = seconds, totals.longest = std::move(launch);
    return seconds;
  };
  std::optional<source::ForeignCode> foreign;
  if (item.findings) foreign.emplace();
  Devices devices({.virtual_gpu = [&] { return card; }});
  Case there = item;
  there.device = kHostDevice;
  const std::unique_ptr<Runner> runner = PreparedCase(there).runner(devices, item.job.view.height);
  // A first, small sample shows how large a one can be afforded.
  for (std::uint64_t stride : {~std::uint64_t{0}, std::uint64_t{0}}) {
    if (stride == 0) {
      stride = static_cast<std::uint64_t>(std::ceil(whole / kAffordableInstructions));
      if (std::ranges::all_of(kernels, [&](const auto& own) {
            return own.second.longest.stride <= static_cast<double>(stride);
          }))
        break;
    }
    kernels.clear();
    card->stride = stride;
    runner->compute_in_place({0, item.job.view.height}, nullptr);
  }
  return summary_of(kernels, static_cast<double>(item.job.view.pixels()));
}

}  // namespace mandelbench
