// The flags that bring a user's source file in as a variant.
#pragma once

#include "check/running/users_kernel.hpp"
#include "cli/command.hpp"
#include "harness/plan/sweep.hpp"

namespace mandelbench::cli {

// These go with --source, which is among them only in `with_source_flags`.
std::vector<Flag> source_flags();
std::vector<Flag> with_source_flags(std::vector<Flag> flags);

UsersKernel kernel_from(const Arguments& arguments, const std::vector<std::string>& files);
// With the kernel as it is, as the last variant.
Catalog catalog_with(Catalog catalog, const UsersKernel& kernel, Arguments& arguments);
// The same with a call. It may compile and run the kernel, to choose among guesses.
Catalog with_users_kernel(Arguments& arguments, UsersKernel kernel, const Environment& environment);

// Examines the sweep's cases of that variant. With no GPU, they go to the host executor unless they
// are to be modelled.
void examine_users_cases(Sweep& sweep, const Arguments& arguments, bool modelled);

// The operands as a whole CUDA program, with one value for each macro.
source::Source program_from(const Arguments& arguments);

}  // namespace mandelbench::cli
