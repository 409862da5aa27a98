// The rungs of the built-in optimisation ladders.
#pragma once

#include "variants/variant.hpp"

namespace mandelbench {

struct GpuRung {
  const gpu::KernelSpec* kernel;
  const gpu::KernelRung* rung;
  Values params;  // those of the rung that it builds on, with its own changes
};

const std::vector<GpuRung>& gpu_ladder();
std::vector<Rung> rungs_of(const std::string& variant);

}  // namespace mandelbench
