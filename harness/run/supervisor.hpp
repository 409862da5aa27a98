// Runs cases in a worker process, so that a crash, a hang or a sticky GPU error costs one case.
#pragma once

#include <atomic>

#include "harness/run/measure.hpp"

namespace mandelbench {

struct Supervision {
  DeviceSource devices;
  bool timed;
  double timeout_s;  // for all of one case's work together
  const std::atomic<bool>& interrupted;
  std::function<void(const Task& task, Json record)> finished;
  // Called several times a second.
  std::function<void(const Task& task)> tick;
};

// Returns the time that it took, without any for which it was stopped.
double supervise(std::vector<Task> tasks, const Supervision& supervision);

// The GPUs as a worker sees them, which keeps CUDA out of this process.
gpu::GpuList list_gpus_apart(const DeviceSource& source);
// For a process that only plans: it knows `gpus`, lists other back ends in a worker, and opens
// nothing.
DeviceSource listing_only(const gpu::GpuList& gpus, const DeviceSource& source);

}  // namespace mandelbench
