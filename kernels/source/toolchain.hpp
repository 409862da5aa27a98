// The machine's compilers, and a cache of what they made.
#pragma once

#include <functional>

#include "kernels/source/source.hpp"

namespace mandelbench::source {

using Words = std::vector<std::string>;

// The first words of a command. Throws InputError, which names what is missing.
Words find_compiler(Language language);
// The words of an environment variable such as CXXFLAGS.
Words flags_from(const char* name);
// Returns what it printed. Throws InputError with its lines about the first errors.
std::string run_compiler(const std::vector<Words>& parts);

// For the rest of this process, so that a user's code writes no file among the user's own.
void enter_scratch_folder();

// The folder that `make` has filled for this key, now or in an earlier run.
std::filesystem::path cached(const std::string& key,
                             const std::function<void(const std::filesystem::path&)>& make);

}  // namespace mandelbench::source
