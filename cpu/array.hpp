// Whole-array code, as an array language runs it: every pixel takes every step, and each
// operation is one pass over memory. It never wins; it is what the abstraction study starts from.
#pragma once

#include "cpu/settings.hpp"

namespace mandelbench::cpu {

Kernel array_kernel(const Job& job, const Settings& settings);

}  // namespace mandelbench::cpu
