#include "harness/model/kernel_stats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "kernels/device/mapping.hpp"
#include "support/input_error.hpp"
#include "support/resources.hpp"

namespace mandelbench {
namespace {

Instructions instructions_from(const Json& json) {
  if (json.is_array()) return {json[0], json[1], json[2]};
  return {json.at("f64"), json.at("f32"), json.at("all")};
}

}  // namespace

KernelStats::KernelStats() : json_(Json::parse(resource_text("kernel-stats.json"))) {}

const Json& KernelStats::of(const gpu::Kernel& kernel) const {
  return kernel.host_entry == nullptr ? users_ : json_["kernels"].at(kernel.name());
}

bool KernelStats::knows(const gpu::Kernel& kernel) const {
  return json_["kernels"].contains(kernel.name()) && !of(kernel)["loops"].empty();
}

bool KernelStats::knows(const GpuSpec& gpu) const {
  return json_["occupancy"].contains(gpu.compute_capability);
}

const Json* KernelStats::machine_code(const gpu::Kernel& kernel, const GpuSpec& gpu) const {
  const Json& own = of(kernel);
  if (!own.contains("machine")) return nullptr;
  const Json* nearest = nullptr;
  for (const auto& entry : own["machine"].items()) {
    if (nearest == nullptr ||
        std::stoi(entry.key()) <= std::lround(10 * std::stod(gpu.compute_capability)))
      nearest = &entry.value();
  }
  return nearest;
}

int KernelStats::registers(const gpu::Kernel& kernel, const GpuSpec& gpu) const {
  const Json* machine = machine_code(kernel, gpu);
  return (machine != nullptr ? *machine : of(kernel)).at("registers");
}

LoopCounts KernelStats::loop(const gpu::Kernel& kernel, int kind, const GpuSpec& gpu) const {
  const std::string key = std::to_string(kind);
  if (const Json* machine = machine_code(kernel, gpu);
      machine != nullptr && machine->contains(key)) {
    const Json& counts = machine->at(key);
    return {instructions_from(counts[0]), instructions_from(counts[1]),
            instructions_from(counts[2])};
  }
  return {instructions_from(of(kernel).at("loops").at(key)),
          {},
          instructions_from(of(kernel).at("setup"))};
}

Residency KernelStats::residency(const GpuSpec& gpu, int registers, int block_threads) const {
  constexpr int kRegistersPerSm = 65536;  // on every generation that CUDA 12 and 13 support
  const Json& table = json_["occupancy"];
  if (!table.contains(gpu.compute_capability)) {
    throw InputError(gpu.name + ": the toolkit does not know compute capability " +
                     gpu.compute_capability);
  }
  const Json& limits = table[gpu.compute_capability];
  const int schedulers = limits["schedulers"];
  const int granule = limits["register_granule"];
  const auto warps = static_cast<int>(gpu::parts_of(block_threads, gpu::kWarpSize));
  const auto warp_registers =
      static_cast<int>(gpu::parts_of(std::uint64_t{gpu::kWarpSize} * registers, granule)) * granule;
  const int warps_by_registers = kRegistersPerSm / schedulers / warp_registers * schedulers;
  return {std::min({limits["blocks"].get<int>(), gpu.max_warps_per_sm / warps,
                    warps_by_registers / warps}),
          schedulers};
}

std::string KernelStats::origin() const { return json_.value("machine_origin", json_["origin"]); }

std::string KernelStats::caveat() const {
  if (!json_.contains("machine_origin")) return "";
  return fmt::format(
      "the model counts the machine code of {}, and this build is by {}; build with "
      "-DMANDELBENCH_RECOUNT=ON to count its own",
      origin(), plain_text(json_["origin"]));
}

}  // namespace mandelbench
