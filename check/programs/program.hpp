// Judges a whole program by what it does, on the picture that it chooses.
#pragma once

#include "check/running/users_kernel.hpp"
#include "harness/model/gpu_table.hpp"
#include "variants/catalog.hpp"
#include "variants/selection.hpp"

namespace mandelbench {

struct ProgramRequest {
  const Catalog& catalog;  // with the program as its last variant
  std::vector<std::string> arguments;
  GpuSpec gpu;                   // that the virtual GPU stands in for
  std::optional<int> card = {};  // the compute capability of the card that is to time it

  [[nodiscard]] const UsersKernel& kernel() const { return *catalog.back().users_kernel; }
};

// CUDA runs from its main(). Where that shows nothing, the functions that launch are called, and
// then the kernels. These start workers, and throw InputError if nothing builds.
Facts examine_cuda_program(const ProgramRequest& request);
// By the picture that it writes.
Facts examine_cpu_program(const ProgramRequest& request);

// The program as a case of its own picture.
Case program_case(const Catalog& catalog, const Facts& facts);

}  // namespace mandelbench
