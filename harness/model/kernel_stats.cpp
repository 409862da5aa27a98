#include "harness/model/kernel_stats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "simulator/gpu.hpp"
#include "support/input_error.hpp"
#include "support/resources.hpp"

namespace mandelbench {
namespace {

const Json& parsed_stats() {
  static const Json parsed = Json::parse(resource_text("kernel-stats.json"));
  return parsed;
}

Instructions instructions_from(const Json& json) {
  if (json.is_array()) return {json[0], json[1], json[2]};
  return {json.at("f64"), json.at("f32"), json.at("all")};
}

const Json* machine_code(const Json& own, const GpuSpec& gpu) {
  if (!own.contains("machine")) return nullptr;
  const Json* nearest = nullptr;
  for (const auto& entry : own["machine"].items()) {
    if (nearest == nullptr ||
        std::stoi(entry.key()) <= std::lround(10 * std::stod(gpu.compute_capability)))
      nearest = &entry.value();
  }
  return nearest;
}

int registers_of(const Json& own, const GpuSpec& gpu) {
  const Json* machine = machine_code(own, gpu);
  return (machine != nullptr ? *machine : own).at("registers");
}

}  // namespace

KernelStats::KernelStats() : json_(&parsed_stats()) {}

const Json& KernelStats::of(const gpu::Kernel& kernel) const {
  return (*json_)["kernels"].at(kernel.name());
}

bool KernelStats::knows(const gpu::Kernel& kernel) const {
  return (*json_)["kernels"].contains(kernel.name()) && !of(kernel)["loops"].empty();
}

bool KernelStats::knows(const GpuSpec& gpu) const {
  return (*json_)["occupancy"].contains(gpu.compute_capability);
}

int KernelStats::registers(const gpu::Kernel& kernel, const GpuSpec& gpu) const {
  return registers_of(of(kernel), gpu);
}

std::optional<int> KernelStats::registers(const std::string& name, const GpuSpec& gpu) const {
  const auto found = (*json_)["kernels"].find(gpu::own_function_name(name));
  return found == (*json_)["kernels"].end() ? std::nullopt
                                            : std::optional(registers_of(*found, gpu));
}

LoopCounts KernelStats::loop(const gpu::Kernel& kernel, int kind, const GpuSpec& gpu) const {
  std::string key = std::to_string(kind);
  // A rung's loops are told by their shape, which does not show their shortcuts.
  if (!of(kernel).at("loops").contains(key))
    key = std::to_string(kind & ~(kCyclesLoop | kDerivativeLoop));
  if (const Json* machine = machine_code(of(kernel), gpu);
      machine != nullptr && machine->contains(key)) {
    const Json& counts = machine->at(key);
    return {instructions_from(counts[0]), instructions_from(counts[1]),
            instructions_from(counts[2])};
  }
  return {instructions_from(of(kernel).at("loops").at(key)),
          {},
          instructions_from(of(kernel).at("setup"))};
}

sim::Card KernelStats::card(const GpuSpec& gpu) const {
  const Json& table = (*json_)["occupancy"];
  if (!table.contains(gpu.compute_capability)) {
    throw InputError(gpu.name + ": the toolkit does not know compute capability " +
                     gpu.compute_capability);
  }
  const Json& limits = table[gpu.compute_capability];
  sim::Card card{{.sms = gpu.sms,
                  .max_warps_per_sm = gpu.max_warps_per_sm,
                  .max_blocks_per_sm = limits["blocks"],
                  .clock_mhz = static_cast<int>(gpu.boost_mhz),
                  .memory_gb_per_s = static_cast<int>(gpu.memory_gb_per_s),
                  .f32_per_f64 = static_cast<int>(gpu.fp32_lanes_per_sm / gpu.fp64_lanes_per_sm)},
                 "virtual " + gpu.name,
                 limits["schedulers"],
                 limits["register_granule"]};
  card.set_capability(static_cast<int>(std::lround(10 * std::stod(gpu.compute_capability))));
  return card;
}

Residency KernelStats::residency(const GpuSpec& gpu, int registers, int block_threads) const {
  const sim::Card own = card(gpu);
  return {own.blocks_per_sm(registers, block_threads, 0), own.schedulers};
}

std::string KernelStats::origin() const {
  return json_->value("machine_origin", (*json_)["origin"]);
}

std::string KernelStats::caveat() const {
  if (!json_->contains("machine_origin")) return "";
  return fmt::format(
      "the model counts the machine code of {}, and this build is by {}; build with "
      "-DMANDELBENCH_RECOUNT=ON to count its own",
      origin(), plain_text((*json_)["origin"]));
}

}  // namespace mandelbench
