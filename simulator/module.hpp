// One unit of PTX, loaded: its variables are in memory, and its kernels are ready on demand.
#pragma once

#include "simulator/code.hpp"
#include "simulator/memory.hpp"

namespace mandelbench::sim {

class Module {
 public:
  // `text` and `memory` must outlive it. The host can use the variables that are `managed`.
  Module(std::string_view text, Memory& memory, const std::vector<std::string>& managed = {});
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;

  [[nodiscard]] const Ptx& ptx() const { return ptx_; }
  const Kernel& kernel(std::string_view name);
  // Of a global or constant variable, or the number that stands for a function's.
  [[nodiscard]] std::optional<u64> address_of(std::string_view name) const;

 private:
  Ptx ptx_;
  std::map<std::string_view, u64> addresses_;
  std::map<const Function*, Kernel> kernels_;
};

// The bits of a number in PTX, as a value of `type`.
u64 bits_of(const Operand& number, Type type);

// The PTX in what a program gives to __cudaRegisterFatBinary, for the newest architecture up to
// this one, or else the oldest. Empty if it has none that is not compressed.
std::string_view ptx_in_fat_binary(const void* wrapper, int architecture);

}  // namespace mandelbench::sim
