// The whole command line as a library, so that another project can add variants to it.
#pragma once

#include "variants/catalog.hpp"

namespace mandelbench {

// So that the records say how the other project's variants were compiled.
#ifdef MB_CALLERS_BUILD_TYPE
bool note_callers_build(const char* build_type);
inline const bool kCallersBuildIsNoted = note_callers_build(MB_CALLERS_BUILD_TYPE);
#endif

// Returns the exit status: 0 done, 1 a case was wrong or failed, 2 bad input.
int run_program(int argc, const char* const* argv, const Catalog& catalog = builtin_catalog(),
                const DeviceSource& devices = {});

}  // namespace mandelbench
