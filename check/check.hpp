// All that `mandelbench check` finds out: the verdict, the times beside ours, the best block and
// the advice.
#pragma once

#include "check/running/examination.hpp"
#include "harness/model/gpu_table.hpp"
#include "harness/run/run_sweep.hpp"

namespace mandelbench {

struct CheckRequest {
  const Catalog& catalog;
  Sweep sweep;  // the user's cases, examined
  GpuSpec gpu;  // to model
  bool search_blocks;
  SweepOptions options;
};

// The context's `check` has `best_block` and `advice`, about the kernel's first right case.
ResultFile check_kernel(CheckRequest request, Examiner& examiner, const DeviceSource& devices,
                        const std::atomic<bool>& interrupted);

}  // namespace mandelbench
