// A virtual card: its figures, its memory, and the code that the process has registered.
#pragma once

#include "simulator/launch.hpp"
#include "simulator/module.hpp"
#include "simulator/runtime/driver.hpp"

namespace mandelbench::sim {

// Left as it is, a small card of the Turing generation.
struct Card : CardFigures {
  std::string name = "virtual GPU";
  int schedulers = 4;  // per SM
  int register_granule = 256;

  [[nodiscard]] int capability() const { return 10 * major + minor; }
  // Also sets what follows from it.
  void set_capability(int capability);
  [[nodiscard]] int blocks_per_sm(int registers, u64 threads, u64 shared_bytes) const;
};

// What ptxas makes of a kernel.
struct MachineCode {
  int registers = 32;
  std::vector<Cost> costs = {};  // of each PTX instruction; empty if no time is wanted
  bool disassembled = false;     // or else the costs are `usual_costs`
};

// What each instruction usually becomes in machine code.
std::vector<Cost> usual_costs(const Kernel& kernel);

struct Execution {
  const Kernel* kernel;
  const MachineCode* code;
  Launch launch;
  Outcome outcome;
  u64 memory_bytes;  // all that was allocated
};

// What nvcc's code registers as a program starts. A handle is an address on the host.
struct Symbol {
  const void* fat_binary;
  std::string name;
  bool is_managed = false;
};
std::map<const void*, Symbol>& registered_symbols();

class Gpu {
 public:
  Card card;
  Memory memory;
  std::function<MachineCode(const Kernel&, const Card&)> assemble = [](auto&, auto&) {
    return MachineCode();
  };
  // Gives an execution its outcome.
  std::function<void(Execution&)> execute = [this](Execution& own) {
    own.outcome = run(*own.kernel, memory, own.launch);
  };
  // Returns the launch's modelled seconds.
  std::function<double(const Execution&)> on_launch = [](auto&) { return 0.0; };
  u64 max_instructions = Launch().max_instructions;
  // Of the blocks of a kernel whose blocks are independent, runs only one in so many.
  u64 stride = 1;

  // These throw Refusal if the program has no PTX that can be read.
  Module& module(const void* fat_binary);
  // Null if the handle is not registered.
  const Kernel* kernel(const void* handle);
  const MachineCode& machine_code(const Kernel& kernel);
  [[nodiscard]] int blocks_per_sm(const Kernel& kernel, u64 threads, u64 dynamic_shared_bytes);

  // The caller gives the shape and the arguments.
  Outcome launch(const Kernel& kernel, Launch launch);

  double modelled_s = 0;  // so far
  u64 instructions = 0;   // that warps have executed

 private:
  std::map<std::pair<const void*, int>, Module> modules_;  // by fat binary and capability
  std::map<const Kernel*, MachineCode> machine_codes_;
};

}  // namespace mandelbench::sim
