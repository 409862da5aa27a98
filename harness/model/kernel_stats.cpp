#include "harness/model/kernel_stats.hpp"

#include <algorithm>

#include "kernels/device/mapping.hpp"
#include "support/input_error.hpp"
#include "support/resources.hpp"

namespace mandelbench {
namespace {

Instructions instructions_from(const Json& json) {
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

int KernelStats::registers(const gpu::Kernel& kernel) const { return of(kernel).at("registers"); }

Instructions KernelStats::step(const gpu::Kernel& kernel, int loop) const {
  return instructions_from(of(kernel).at("loops").at(std::to_string(loop)));
}

Instructions KernelStats::setup(const gpu::Kernel& kernel) const {
  return instructions_from(of(kernel).at("setup"));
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

std::string KernelStats::origin() const { return json_["origin"]; }

}  // namespace mandelbench
