// The released names of what is now the kernel `shading`.
#pragma once

#include "kernels/kernel_spec.hpp"

namespace mandelbench::gpu {

inline constexpr std::uint32_t kMaxGeneralThreads = 512, kMostGeneralThreads = 512;

inline bool needs_general_kernel(const Job& job) { return needs_shading(job); }

inline const Instance& shading_instance(const Job& job) {
  return *find_kernel("shading").instance_for(job, {});
}

inline void launch_general(const Band& band) {
  shading_instance(band.job).launch(shading_instance(band.job).kernel, band);
}

inline WarpPlan plan_general(const Job& job, const Settings& settings) {
  return find_kernel("shading").plan(shading_instance(job).kernel, job, settings);
}

}  // namespace mandelbench::gpu
