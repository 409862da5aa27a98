// A user's files in one unit, which ends with the call.
#pragma once

#include "check/reading/source.hpp"

namespace mandelbench::source {

// Without what a library that is not installed was needed for.
Source with_what_builds(Source source);

// The user's own code with its own headers, as the compiler sees it.
const std::string& own_text(const Source& source);
// Whether a file defines this macro whatever it is given.
bool fixes_macro(const Source& source, const std::string& name);
// Changes with the files, and with the code of their own headers.
std::string hash_of(const Source& source);
// The compiler's name and version. OpenCL's is a part of the driver.
std::string compiler_of(const Source& source);
// Whether the call is one launch on the default stream, which leaves nothing to wait for.
bool is_one_launch(const std::string& call);

// Compiles a library that has `mb_entry`, or finds what it compiled before. Throws InputError with
// the compiler's line. CUDA's is for a card of this compute capability, or for the virtual GPU.
std::filesystem::path library_of(const Source& source, int capability, bool is_virtual);

// OpenCL C, with a kernel `mb_entry` that makes the call. Its reals are doubles if `wide`.
std::string opencl_program_of(const Source& source, bool wide);

}  // namespace mandelbench::source
