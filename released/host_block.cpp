#include "released/include/kernels/device/host_block.hpp"

#include <algorithm>
#include <bit>

#ifdef __SANITIZE_ADDRESS__
#define MB_WITH_ASAN
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define MB_WITH_ASAN
#endif
#endif

#ifdef MB_WITH_ASAN
#include <sanitizer/common_interface_defs.h>
#endif

namespace mandelbench::gpu {
namespace {

constexpr std::size_t kStackBytes = std::size_t{64} << 10;

// AddressSanitizer has to be told of each change of stack.
#ifdef MB_WITH_ASAN
constexpr auto leaving_for = __sanitizer_start_switch_fiber;
constexpr auto arrived_from = __sanitizer_finish_switch_fiber;
#else
void leaving_for(void** /*saved*/, const void* /*stack*/, std::size_t /*size*/) {}
void arrived_from(void* /*saved*/, const void** /*stack*/, std::size_t* /*size*/) {}
#endif

}  // namespace

const LaneValues& exchange_in_warp(HostBlock* block, std::uint32_t value) {
  if (block == nullptr)
    throw DeviceError("the kernel uses a warp primitive without declaring Sync::warp", false);
  return block->exchange(value);
}

void sync_block(HostBlock* block) {
  if (block == nullptr)
    throw DeviceError("the kernel uses __syncthreads without declaring Sync::block", false);
  block->barrier();
}

void HostBlock::rewind(Fiber& fiber) {
  if (!fiber.stack) fiber.stack.reset(new std::byte[kStackBytes]);
  getcontext(&fiber.context);
  fiber.state = State::runnable;
  fiber.context.uc_stack = {.ss_sp = fiber.stack.get(), .ss_flags = 0, .ss_size = kStackBytes};
  // makecontext passes only ints.
  const auto address = std::bit_cast<std::uint64_t>(this);
  makecontext(&fiber.context, reinterpret_cast<void (*)()>(enter), 2,
              static_cast<unsigned>(address >> 32), static_cast<unsigned>(address));
}

void HostBlock::run(const Kernel& kernel, const void* body, std::span<Thread> threads) {
  kernel_ = &kernel;
  body_ = body;
  threads_ = threads;
  if (fibers_.size() < threads.size()) fibers_.resize(threads.size());
  for (std::size_t i = 0; i < threads.size(); ++i) {
    threads[i].host_warp = this;
    rewind(fibers_[i]);
  }
  for (;;) {
    for (std::size_t first = 0; first < threads.size(); first += kWarpSize) run_warp(first);
    const std::size_t waiting = count(State::at_barrier, 0, threads.size());
    if (waiting == 0) return;
    if (!kernel.syncs_block)
      throw DeviceError("the kernel uses __syncthreads without declaring Sync::block", false);
    if (waiting != threads.size() && !kernel.threads_may_leave) {
      throw DeviceError("only " + std::to_string(waiting) + " of " +
                            std::to_string(threads.size()) + " threads reached __syncthreads",
                        false);
    }
  }
}

// Until each of its lanes has finished or waits at the barrier.
void HostBlock::run_warp(std::size_t first) {
  const std::size_t end = std::min(first + kWarpSize, threads_.size());
  for (State ready = State::at_barrier;; ready = State::at_exchange) {
    for (std::size_t i = first; i < end; ++i) {
      if (fibers_[i].state == State::runnable || fibers_[i].state == ready) resume(i);
    }
    const std::size_t waiting = count(State::at_exchange, first, end);
    if (waiting == 0) return;
    if (waiting != kWarpSize && !kernel_->threads_may_leave)
      throw DeviceError("only " + std::to_string(waiting) + " of 32 lanes reached a warp primitive",
                        false);
    exchanged_ = {};
    for (std::size_t i = first; i < end; ++i) {
      if (fibers_[i].state == State::at_exchange) exchanged_[i - first] = fibers_[i].offered;
    }
  }
}

std::size_t HostBlock::count(State state, std::size_t first, std::size_t end) const {
  return std::ranges::count(std::span(fibers_).subspan(first, end - first), state, &Fiber::state);
}

const LaneValues& HostBlock::exchange(std::uint32_t value) {
  fibers_[current_].offered = value;
  pause(State::at_exchange);
  return exchanged_;
}

void HostBlock::barrier() { pause(State::at_barrier); }

void HostBlock::enter(unsigned address_high, unsigned address_low) {
  auto& block = *std::bit_cast<HostBlock*>(std::uint64_t{address_high} << 32 | address_low);
  arrived_from(nullptr, &block.scheduler_stack_, &block.scheduler_stack_size_);
  block.kernel_->host_entry(block.body_, block.threads_[block.current_]);
  block.pause(State::finished);
}

void HostBlock::resume(std::size_t index) {
  current_ = index;
  void* saved = nullptr;
  leaving_for(&saved, fibers_[index].stack.get(), kStackBytes);
  swapcontext(&scheduler_, &fibers_[index].context);
  arrived_from(saved, nullptr, nullptr);
}

void HostBlock::pause(State state) {
  Fiber& fiber = fibers_[current_];
  fiber.state = state;
  void* saved = nullptr;
  leaving_for(state == State::finished ? nullptr : &saved, scheduler_stack_, scheduler_stack_size_);
  swapcontext(&fiber.context, &scheduler_);
  arrived_from(saved, nullptr, nullptr);
}

}  // namespace mandelbench::gpu
