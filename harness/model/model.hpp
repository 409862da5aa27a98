// Predicts a CUDA case's time on a GPU that need not be present. docs/model.md explains it.
#pragma once

#include "harness/model/kernel_stats.hpp"
#include "harness/model/warp_work.hpp"
#include "harness/plan/sweep.hpp"

namespace mandelbench {

struct ExecutedCase;

class Model {
 public:
  // With `step_ops`, it models another kernel, whose step and test have that many floating-point
  // operations.
  Model() = default;
  explicit Model(int step_ops) : step_ops_(step_ops) {}

  // A record for each GPU, marked `modelled`.
  std::vector<Json> predict(const PlannedCase& planned, const std::vector<GpuSpec>& gpus);
  // The same from what the caller has seen a kernel execute, on a picture of so many steps.
  [[nodiscard]] Json record_of(const PlannedCase& planned, const GpuSpec& gpu,
                               const ExecutedCase& executed, std::uint64_t steps) const;
  // The time of a launch on only these rows, for a case that has a plan.
  double band_s(const Case& item, const GpuSpec& gpu, Rows rows);
  // How many of the case's blocks the GPU holds at once.
  [[nodiscard]] gpu::Capacity capacity(const Case& item, const GpuSpec& gpu) const;
  [[nodiscard]] bool knows(const GpuSpec& gpu) const { return stats_.knows(gpu); }
  // Empty if it can be: on this GPU, or on any.
  [[nodiscard]] std::string why_not_modelled(const Case& item, const GpuSpec& gpu) const;
  [[nodiscard]] std::string why_not_modelled(const Case& item) const;
  // Whether its work follows from the pixels' counts. Any other kernel is run on the virtual GPU.
  [[nodiscard]] bool has_plan(const Case& item) const;
  [[nodiscard]] std::string origin() const { return stats_.origin(); }
  // Says in a run's context whose counts it uses, and warns if they are another compiler's.
  void sign(Json& context) const;

 private:
  // These give the fields of a record, and the steps of the picture.
  Json from_plan(const Case& item, const GpuSpec& gpu, std::optional<WarpWork>& launch);
  [[nodiscard]] Json from_execution(const Case& item, const GpuSpec& gpu,
                                    const ExecutedCase& executed, Json fields) const;
  const PixelWork& work_of(const Case& item);
  [[nodiscard]] Json prediction(const Case& item, const WarpWork& launch, const GpuSpec& gpu) const;

  int step_ops_ = 0;
  KernelStats stats_;
  std::string work_key_;
  std::optional<PixelWork> work_;
};

}  // namespace mandelbench
