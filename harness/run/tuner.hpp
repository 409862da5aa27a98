// What `tune` does: for each picture of a sweep, screen some cases with few samples, and then time
// the best of them again, in turn and with fresh samples.
#pragma once

#include "harness/model/gpu_table.hpp"
#include "harness/run/run_sweep.hpp"

namespace mandelbench {

struct TuneOptions {
  SweepOptions sweep;
  double budget_s = 120;            // for all screening
  std::vector<GpuSpec> model_gpus;  // if there are any, the model stands in for the devices
};

// The outcome for one picture, and in the model for one GPU.
struct Tuned {
  std::vector<Json> finalists;  // the winner first
  std::size_t cases;            // that could run
  std::size_t tried;
  bool cut_by_budget = false;
  std::vector<std::size_t> tied = {};  // the finalists that cannot be told from the winner
};

struct TuneResult {
  ResultFile file;
  std::vector<Tuned> pictures;
};

TuneResult tune(const Sweep& sweep, const TuneOptions& options, const DeviceSource& source,
                const std::atomic<bool>& interrupted);

}  // namespace mandelbench
