// What the compiler made of each kernel, and the toolkit's occupancy limits. The build reads both.
#pragma once

#include "harness/model/gpu_table.hpp"
#include "support/json.hpp"

namespace mandelbench {

struct Instructions {
  double f64 = 0;
  double f32 = 0;
  double all = 0;
};

struct Residency {
  int blocks;      // per SM
  int schedulers;  // per SM
};

class KernelStats {
 public:
  KernelStats();

  [[nodiscard]] bool knows(const gpu::Kernel& kernel) const;
  [[nodiscard]] bool knows(const GpuSpec& gpu) const;
  [[nodiscard]] int registers(const gpu::Kernel& kernel) const;
  // For one step of the loop that `mark_step` marks with `loop`.
  [[nodiscard]] Instructions step(const gpu::Kernel& kernel, int loop) const;
  // What a pixel costs before its first step.
  [[nodiscard]] Instructions setup(const gpu::Kernel& kernel) const;
  [[nodiscard]] Residency residency(const GpuSpec& gpu, int registers, int block_threads) const;
  // The compiler and the architecture that the counts are from.
  [[nodiscard]] std::string origin() const;

  // The counts for a kernel that has no code in this program.
  void set_users(Json counts) { users_ = std::move(counts); }

 private:
  [[nodiscard]] const Json& of(const gpu::Kernel& kernel) const;

  Json json_;
  Json users_;
};

}  // namespace mandelbench
