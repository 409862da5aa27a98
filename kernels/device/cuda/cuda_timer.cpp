#include "kernels/device/cuda/cuda_timer.hpp"

#include <atomic>

namespace mandelbench::gpu {

void check_cuda(cudaError_t status, const char* doing) {
  if (status == cudaSuccess) return;
  // Reading the error clears it unless it is sticky, in which case every later call fails too.
  cudaGetLastError();
  const bool sticky = cudaDeviceSynchronize() != cudaSuccess;
  throw DeviceError(std::string(doing) + ": " + cudaGetErrorString(status), sticky);
}

static std::shared_ptr<CUevent_st> make_event() {
  cudaEvent_t event = nullptr;
  check_cuda(cudaEventCreate(&event), "creating an event");
  return {event, cudaEventDestroy};
}

CudaTimer::CudaTimer() : start_(make_event()), stop_(make_event()) {
  void* memory = nullptr;
  if (cudaHostAlloc(&memory, sizeof(StreamHold), cudaHostAllocMapped) != cudaSuccess) {
    cudaGetLastError();
    return;
  }
  hold_ = {new (memory) StreamHold{1, 0}, cudaFreeHost};
}

void CudaTimer::arm() {
  release();  // after an error, the last section may not have been stopped
  state_ = State::armed;
}

void CudaTimer::before_work(bool hold) {
  // A full queue blocks the host, and a long one hides the latency by itself.
  constexpr int kMaxQueued = 256;
  if (state_ == State::running && ++queued_ == kMaxQueued) release();
  if (state_ != State::armed) return;
  state_ = State::running;
  queued_ = 0;
  held_ = hold && hold_ && timeouts_ < kMaxTimeouts;
  timing_ = hold && !held_ ? Timing::unheld_events : Timing::events;
  if (held_) {
    hold_->released = 0;
    StreamHold* body = hold_.get();  // with unified addressing, the GPU's pointer too
    void* argument = &body;
    check_cuda(
        cudaLaunchKernel(hold_kernel().device_entry, dim3(1), dim3(1), &argument, 0, nullptr),
        "launching a kernel");
  }
  check_cuda(cudaEventRecord(start_.get(), nullptr), "starting the timer");
}

void CudaTimer::release() {
  if (!hold_) return;
  hold_->released = 1;
  std::atomic_thread_fence(std::memory_order_seq_cst);
}

double CudaTimer::stop_s() {
  before_work(false);
  state_ = State::idle;
  const cudaError_t recorded = cudaEventRecord(stop_.get(), nullptr);
  release();
  check_cuda(recorded, "running the kernel");
  check_cuda(cudaEventSynchronize(stop_.get()), "running the kernel");
  if (held_) {
    if (hold_->timed_out != 0) timing_ = Timing::spoilt;
    timeouts_ = timing_ == Timing::spoilt ? timeouts_ + 1 : 0;
    hold_->timed_out = 0;
  }
  float milliseconds = 0;
  check_cuda(cudaEventElapsedTime(&milliseconds, start_.get(), stop_.get()), "reading the timer");
  return milliseconds / 1e3;
}

}  // namespace mandelbench::gpu
