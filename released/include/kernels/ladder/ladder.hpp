// The released way to find and launch a rung of the ladder.
#pragma once

#include <deque>

#include "kernels/kernel_spec.hpp"

namespace mandelbench::gpu {

// A compiled rung, and the cases that it is for.
struct LadderKernel {
  Precision precision;
  std::size_t pixel_bytes;
  Indexing indexing;
  std::uint32_t unroll;
  int loop;
  bool persistent;
  Kernel kernel;
  const Instance* instance = nullptr;
};

// Null unless a rung is compiled for exactly this combination.
inline const LadderKernel* find_rung(const Job& job, const Settings& settings, bool persistent) {
  static thread_local std::deque<LadderKernel> found;
  const KernelSpec* spec = kernel_for(persistent ? "cuda-tuned" : "cuda", job, settings);
  if (spec == nullptr || spec->colors != Colors::from_table) return nullptr;
  const Instance* instance = spec->instance_for(job, settings);
  for (const LadderKernel& rung : found) {
    if (rung.instance == instance) return &rung;
  }
  return &found.emplace_back(LadderKernel{
      job.precision, bytes_per_pixel(job.paint.layout), settings.indexing, settings.unroll,
      loop_kind(job.shortcuts, settings.check_every), persistent, instance->kernel, instance});
}

// A rung works out its own grid.
inline void launch_rung(const Band& band, const LadderKernel& rung, const LaunchShape& /*shape*/) {
  rung.instance->launch(rung.kernel, band);
}

inline constexpr std::uint32_t kMaxFillThreads = 512;

}  // namespace mandelbench::gpu
