// A sweep from its plan to its records: what `run` and `verify` do.
#pragma once

#include <atomic>

#include "harness/plan/cost.hpp"
#include "harness/results/result_file.hpp"

namespace mandelbench {

struct SweepOptions {
  bool timed = true;
  std::filesystem::path out;  // may be empty
  bool resume = false;
  bool force = false;
  double timeout_s = 3600;
  Shard shard;
  std::string label;
  std::string command;
  bool retry = false;  // with `resume`: the cases that failed or timed out run again
  bool quiet = false;  // with no estimate of its time
};

// The records are in the order of the plan. After an interruption some are missing.
ResultFile run_sweep(const Sweep& sweep, const SweepOptions& options, const DeviceSource& source,
                     const std::atomic<bool>& interrupted);

// 1 if a case was wrong or failed, or unless `may_be_idle` if nothing could run; else 0.
int exit_status(const std::vector<Json>& records, bool may_be_idle);

}  // namespace mandelbench
