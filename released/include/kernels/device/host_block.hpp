// A warp or a block on the host: its threads take turns as fibers, and switch wherever they
// synchronize.
#pragma once

#include <ucontext.h>

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "kernels/device/device.hpp"

namespace mandelbench::gpu {

using LaneValues = std::array<std::uint32_t, kWarpSize>;

class HostBlock {
 public:
  // Throws if some threads wait for others that never come, which would hang or corrupt a GPU.
  void run(const Kernel& kernel, const void* body, std::span<Thread> threads);

  // Waits for the caller's warp, and returns the values that its lanes passed.
  const LaneValues& exchange(std::uint32_t value);
  // Waits for all the threads.
  void barrier();

 private:
  enum class State : std::uint8_t { runnable, at_exchange, at_barrier, finished };

  struct Fiber {
    ucontext_t context{};
    std::unique_ptr<std::byte[]> stack;
    std::uint32_t offered = 0;
    State state = State::runnable;
  };

  static void enter(unsigned address_high, unsigned address_low);
  void rewind(Fiber& fiber);
  void run_warp(std::size_t first);
  [[nodiscard]] std::size_t count(State state, std::size_t first, std::size_t end) const;
  void resume(std::size_t index);
  void pause(State state);

  std::vector<Fiber> fibers_;
  ucontext_t scheduler_{};
  const void* scheduler_stack_ = nullptr;
  std::size_t scheduler_stack_size_ = 0;

  const Kernel* kernel_ = nullptr;
  const void* body_ = nullptr;
  std::span<Thread> threads_;
  std::size_t current_ = 0;
  LaneValues exchanged_{};
};

}  // namespace mandelbench::gpu
