// What the compiler made of each kernel, and the toolkit's occupancy limits. The build reads both.
#pragma once

#include "harness/model/gpu_table.hpp"
#include "simulator/cost.hpp"
#include "support/json.hpp"

namespace mandelbench {

namespace sim {
struct Card;
}

using Instructions = sim::Cost;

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
  // The same by the name that the PTX has for it, if it is one of ours.
  [[nodiscard]] std::optional<int> registers(const std::string& name, const GpuSpec& gpu) const;
  [[nodiscard]] LoopCounts loop(const gpu::Kernel& kernel, int kind, const GpuSpec& gpu) const;
  [[nodiscard]] sim::Card card(const GpuSpec& gpu) const;
  [[nodiscard]] Residency residency(const GpuSpec& gpu, int registers, int block_threads) const;
  // The compiler and the architecture that the counts are from.
  [[nodiscard]] std::string origin() const;
  // Empty unless the counts are another compiler's than this build's.
  [[nodiscard]] std::string caveat() const;

 private:
  [[nodiscard]] const Json& of(const gpu::Kernel& kernel) const;

  const Json* json_;
};

}  // namespace mandelbench
