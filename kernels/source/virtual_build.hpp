// Builds a user's CUDA for the virtual GPU: with nvcc as ever, but against our own runtime.
#pragma once

#include "kernels/source/toolchain.hpp"
#include "support/input_error.hpp"

namespace mandelbench::source {

// For nvcc, to link a library that `sim::Runtime` can open, for a card of this compute capability.
Words virtual_flags(int capability);
// Throws the same error, or a Refusal that names the runtime calls for want of which it failed.
[[noreturn]] void explain_link_error(const InputError& error);

// A whole program, with its main(), as library.so in `folder`.
std::filesystem::path build_program(const Source& source, int capability,
                                    const std::filesystem::path& folder);

}  // namespace mandelbench::source
