// The model for any kernel: its work is what the virtual GPU counted as it ran.
#pragma once

#include "harness/model/kernel_stats.hpp"
#include "simulator/gpu.hpp"
#include "variants/case.hpp"

namespace mandelbench {

// With `timed`, each launch has the costs of its machine code.
std::shared_ptr<sim::Gpu> virtual_gpu(const GpuSpec& gpu, bool timed = false);

// What the virtual GPU had to do for these, and as much as takes one core a few seconds.
double work_of(const std::vector<sim::Count>& counts);
inline constexpr double kAffordableWork = 5e8;

// One launch, as far as its time depends on it.
struct ExecutedLaunch {
  std::string kernel;
  int registers = 0;
  std::uint64_t blocks = 0, block_threads = 0, shared_bytes = 0;
  double stride = 1;                // each warp stands for so many
  std::vector<Instructions> warps;  // in launch order
  double branches = 0;  // that the warps took, and the times that they waited for memory
  double waits = 0;
  double bytes = 0;  // to and from the device's memory

  ExecutedLaunch() = default;
  explicit ExecutedLaunch(const sim::Execution& execution);

  [[nodiscard]] Instructions total() const;
  // As if all its warps together executed this, in the same shares.
  [[nodiscard]] ExecutedLaunch with_total(const Instructions& total) const;
};

struct ExecutedTime {
  double seconds, occupancy, tail_share;
};
ExecutedTime time_of(const ExecutedLaunch& launch, const GpuSpec& gpu);

// The instructions that run several times for each pixel, summed over the lanes that run them.
struct LoopMix {
  Instructions all;
  double efficiency = 1;  // the share of the lanes that are active in its arithmetic
};

// A case's picture, drawn once. Of a huge one, only a sample of the blocks.
struct ExecutedCase {
  double seconds = 0;
  ExecutedLaunch longest;
  LoopMix loop;        // of that kernel, in all its launches
  Instructions total;  // that all warps executed
  double sectors_per_store = 0;
  bool disassembled = false;
};
ExecutedCase summary_of(const sim::Execution& execution, const GpuSpec& gpu, double pixels);
// Throws if the kernel faults, or the virtual GPU cannot run it.
ExecutedCase execute(const Case& item, const GpuSpec& gpu);

}  // namespace mandelbench
