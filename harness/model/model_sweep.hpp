// All of a sweep's predictions, as a result file.
#pragma once

#include "harness/model/gpu_table.hpp"
#include "harness/plan/sweep.hpp"
#include "harness/results/result_file.hpp"

namespace mandelbench {

ResultFile model_sweep(const Sweep& sweep, const std::vector<GpuSpec>& gpus, int step_ops,
                       Json context);

}  // namespace mandelbench
