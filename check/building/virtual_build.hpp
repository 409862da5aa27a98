// Builds a user's CUDA for the virtual GPU: with nvcc as ever, but against our own runtime.
#pragma once

#include "kernels/device/toolchain.hpp"
#include "support/input_error.hpp"

namespace mandelbench::source {

// For nvcc, to link a library that `sim::Runtime` can open, for a card of this compute capability.
Words virtual_flags(int capability);
// Throws the same error, or a Refusal that names the runtime calls for want of which it failed.
[[noreturn]] void explain_link_error(const InputError& error);

}  // namespace mandelbench::source
