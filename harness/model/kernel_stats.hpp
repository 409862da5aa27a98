// What the compiler made of each kernel, and the toolkit's occupancy limits. The build reads both.
#pragma once

#include "harness/model/gpu_table.hpp"
#include "support/json.hpp"

namespace mandelbench {

struct Instructions {
  double f64 = 0;
  double f32 = 0;
  double all = 0;

  Instructions operator+(const Instructions& more) const {
    return {f64 + more.f64, f32 + more.f32, all + more.all};
  }
  Instructions operator*(double times) const { return {f64 * times, f32 * times, all * times}; }
};

// Of the loop that `mark_step` marks.
struct LoopCounts {
  Instructions step;
  Instructions round;  // what the loop around it adds to each of its turns
  Instructions pixel;  // the shortest way from its end, through a store and a load, to its start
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
  // These are from the machine code for the nearest architecture, or else from the PTX.
  [[nodiscard]] int registers(const gpu::Kernel& kernel, const GpuSpec& gpu) const;
  [[nodiscard]] LoopCounts loop(const gpu::Kernel& kernel, int kind, const GpuSpec& gpu) const;
  [[nodiscard]] Residency residency(const GpuSpec& gpu, int registers, int block_threads) const;
  // The compiler and the architecture that the counts are from.
  [[nodiscard]] std::string origin() const;
  // Empty unless the counts are another compiler's than this build's.
  [[nodiscard]] std::string caveat() const;

  // The counts for a kernel that has no code in this program.
  void set_users(Json counts) { users_ = std::move(counts); }

 private:
  [[nodiscard]] const Json& of(const gpu::Kernel& kernel) const;
  [[nodiscard]] const Json* machine_code(const gpu::Kernel& kernel, const GpuSpec& gpu) const;

  Json json_;
  Json users_;
};

}  // namespace mandelbench
