// The whole command line as a library, so that another project can add variants to it.
#pragma once

#include "variants/catalog.hpp"

namespace mandelbench {

// Returns the exit status: 0 done, 1 a case was wrong or failed, 2 bad input.
int run_program(int argc, const char* const* argv, const Catalog& catalog = builtin_catalog(),
                const DeviceSource& devices = {});

}  // namespace mandelbench
