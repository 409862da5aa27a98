// Finds out whether a user's kernel is right, and what its convention is, before anything is timed.
// That happens in a worker, so the caller must not have started TBB's threads or CUDA.
#pragma once

#include "check/running/users_kernel.hpp"

namespace mandelbench {

class Examiner {
 public:
  explicit Examiner(DeviceSource source) : source_(std::move(source)) {}

  // Gives the case its findings, its precision, and a limit that is fixed in the source.
  // With no GPU, CUDA runs on the host executor. Throws InputError if the kernel does not compile
  // or cannot be understood. A case that cannot run here gets findings that say why.
  void examine(Case& item);
  [[nodiscard]] const gpu::GpuList& gpus();

 private:
  DeviceSource source_;
  std::optional<gpu::GpuList> gpus_;
  std::map<std::string, std::shared_ptr<const Findings>> known_;
};

}  // namespace mandelbench
