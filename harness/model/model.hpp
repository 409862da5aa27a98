// Predicts a CUDA case's time on a GPU that need not be present. docs/model.md explains it.
#pragma once

#include "harness/model/kernel_stats.hpp"
#include "harness/model/warp_work.hpp"
#include "harness/plan/sweep.hpp"

namespace mandelbench {

class Model {
 public:
  // With `step_ops`, it models another kernel, whose step and test have that many floating-point
  // operations.
  Model() = default;
  explicit Model(int step_ops) : step_ops_(step_ops) {}

  // A record for each GPU, marked `modelled`.
  std::vector<Json> predict(const PlannedCase& planned, const std::vector<GpuSpec>& gpus);
  // The time of a launch on only these rows, for a case and a GPU that the model knows.
  double band_s(const Case& item, const GpuSpec& gpu, Rows rows);
  // How many of the case's blocks the GPU holds at once.
  [[nodiscard]] gpu::Capacity capacity(const Case& item, const GpuSpec& gpu) const;
  [[nodiscard]] bool knows(const GpuSpec& gpu) const { return stats_.knows(gpu); }
  // Empty if it can be: on this GPU, or on any.
  [[nodiscard]] std::string why_not_modelled(const Case& item, const GpuSpec& gpu) const;
  [[nodiscard]] std::string why_not_modelled(const Case& item) const;
  [[nodiscard]] std::string origin() const { return stats_.origin(); }
  // Says in a run's context whose counts it uses, and warns if they are another compiler's.
  void sign(Json& context) const;

 private:
  // Takes its loop, and gives the case the launch that the kernel was seen to have.
  void adopt_users_kernel(Case& item);
  const PixelWork& work_of(const Case& item);
  [[nodiscard]] Json prediction(const Case& item, const WarpWork& launch, const GpuSpec& gpu) const;

  int step_ops_ = 0;
  KernelStats stats_;
  std::string work_key_;
  std::optional<PixelWork> work_;
};

}  // namespace mandelbench
