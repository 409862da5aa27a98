// What a user's program did on the virtual GPU, told as it ends.
#pragma once

#include "harness/model/executed.hpp"
#include "simulator/profile.hpp"

namespace mandelbench::cli {

class ProgramAccount {
 public:
  explicit ProgramAccount(GpuSpec gpu) : gpu_(std::move(gpu)) {}

  // Returns the launch's modelled seconds.
  double add(const sim::Execution& execution);
  // Each kernel's time and its most expensive lines.
  [[nodiscard]] std::string times_text(bool used_events) const;

 private:
  struct KernelAccount {
    std::string name;
    std::uint64_t launches = 0;
    double seconds = 0;
    int registers = 0;
    std::map<std::string, sim::LineCounts> lines = {};
  };

  [[nodiscard]] std::string lines_text(const KernelAccount& kernel) const;

  GpuSpec gpu_;
  std::map<const sim::Kernel*, KernelAccount> kernels_;
  bool disassembled_ = true;
};

}  // namespace mandelbench::cli
