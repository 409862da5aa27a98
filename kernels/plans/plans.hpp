// The GPU model's plans: what the warps of a kernel would do, from the true counts and by the
// kernel's own rules. Tests hold them to what the kernels execute.
#pragma once

#include "kernels/kernel_spec.hpp"

namespace mandelbench::gpu {

// The top rung's steps under high-word tests between two votes.
inline constexpr std::uint32_t kBurstSteps = 8;

using Steps = std::span<const std::uint32_t>;
using Plan = WarpPlan(const Kernel& kernel, const Job& job, const Settings& settings);
Plan plan_on_tiles, refill_plan, tuned_plan, fill_plan;
// By its name in table.json.
Plan* find_plan(const std::string& name);

}  // namespace mandelbench::gpu
