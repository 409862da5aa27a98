// Races in OpenMP that an optimiser hides, by keeping a shared variable in a register.
#pragma once

#include "check/reading/source.hpp"

namespace mandelbench::source {

// "file:line: ...", for a scalar that all threads of a loop set and read. Empty if the code that
// these statements lead to has none.
std::string race_on_a_variable(const Source& source, const std::string& statements);

}  // namespace mandelbench::source
