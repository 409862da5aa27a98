// Times work in the default stream with two events, and keeps the host's own delays out of it.
#pragma once

#include <cuda_runtime_api.h>

#include "kernels/device/stream_hold.hpp"

namespace mandelbench::gpu {

// Throws DeviceError unless the call succeeded.
void check_cuda(cudaError_t status, const char* doing);

class CudaTimer {
 public:
  // For the current device.
  CudaTimer();

  // The first event is recorded only when there is work, so whatever is asked before that is free.
  void arm();
  // Call before queuing work. With `hold`, it stays queued until `release` or `stop_s`.
  void before_work(bool hold);
  // Call before anything that waits for the stream, which would otherwise wait for the hold.
  void release();
  double stop_s();

  [[nodiscard]] Timing timing() const { return timing_; }
  void stop_holding() { timeouts_ = kMaxTimeouts; }
  [[nodiscard]] bool running() const { return state_ == State::running; }

 private:
  // Under a profiler or CUDA_LAUNCH_BLOCKING every launch waits, and every hold would time out.
  static constexpr int kMaxTimeouts = 10;
  enum class State : std::uint8_t { idle, armed, running };

  std::shared_ptr<CUevent_st> start_;
  std::shared_ptr<CUevent_st> stop_;
  std::shared_ptr<StreamHold> hold_;  // null where the host's memory cannot be mapped
  State state_ = State::idle;
  int queued_ = 0;
  int timeouts_ = 0;  // in a row
  bool held_ = false;
  Timing timing_ = Timing::events;
};

}  // namespace mandelbench::gpu
