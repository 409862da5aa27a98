// Runs a kernel on a grid, and says what it did.
#pragma once

#include <span>

#include "simulator/code.hpp"
#include "simulator/cost.hpp"
#include "simulator/watcher.hpp"

namespace mandelbench::sim {

struct Dim3 {
  u32 x = 1, y = 1, z = 1;

  [[nodiscard]] u64 size() const { return u64{x} * y * z; }
  [[nodiscard]] std::string text() const;
  [[nodiscard]] Dim3 position_of(u64 index) const {
    return {static_cast<u32>(index % x), static_cast<u32>(index / x % y),
            static_cast<u32>(index / x / y)};
  }
};

struct Launch {
  Dim3 grid, block;
  u64 dynamic_shared_bytes = 0;
  const void* const* arguments = nullptr;
  u32 sms = 1;
  u32 blocks_per_sm = 1;
  // A warp that executes more is taken never to end. A card would have run it for several seconds.
  u64 max_instructions = u64{1} << 31;
  u64 stride = 1;                    // runs only every so many blocks
  std::span<const Cost> costs = {};  // of each of the kernel's instructions
  std::span<const u64> only = {};    // or only these
  Watcher* watcher = nullptr;
  u64 grid_barrier = 0;  // the address of one, in a cooperative launch
};

struct Fault {
  // A card carries on after the first two, with results that are not defined.
  enum Kind : std::uint8_t { race, absent_lanes, address, alignment, assertion, trap, endless };

  Kind kind;
  Place place;
  Dim3 block, thread;
  std::string what;

  // It has run for long, and might yet end.
  [[nodiscard]] bool is_impatience() const { return what.starts_with("the kernel has not ended"); }
  [[nodiscard]] bool is_fatal() const { return kind > absent_lanes; }
  // "file:line: what, in thread ... of block ..."
  [[nodiscard]] std::string text(const Kernel& kernel) const;
};

// Of one instruction.
struct Count {
  u64 warps = 0;
  u64 lanes = 0;
  u64 sectors = 0;  // of 32 bytes, in global memory
};

struct Outcome {
  std::vector<Fault> faults;  // the first on each line; a fatal one is last
  std::string printed;
  std::vector<Count> counts;  // of each of the kernel's instructions
  std::vector<Cost> warps;    // in launch order, if the launch had costs

  [[nodiscard]] const Fault* fatal() const {
    return !faults.empty() && faults.back().is_fatal() ? &faults.back() : nullptr;
  }
};

// Empty if every card takes a launch of this shape.
std::string why_refused(const Kernel& kernel, const Launch& launch);
// Throws Refusal if a thread comes to an instruction that the virtual GPU lacks.
Outcome run(const Kernel& kernel, Memory& memory, const Launch& launch);

// As a person would write it, without its parameters.
std::string readable_name(std::string_view symbol);

}  // namespace mandelbench::sim
