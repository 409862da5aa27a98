// What the model and the advice need to know of a user's kernel, beyond that it is right.
#pragma once

#include "check/running/users_kernel.hpp"

namespace mandelbench {

// Whether it ends orbits in the main cardioid early. A picture within it is drawn at two limits.
bool skips_the_inside(source::Caller& caller, const Case& item, std::size_t pixel_bytes);

// Of a kernel for the CPU: how evenly its threads are loaded, and whether it keeps its results.
void add_habits(source::Caller& caller, const Case& item, Facts& facts);

// The limit that is fixed in the source: the least number from about `at_least` on that one of its
// loops compares with, or 0.
std::uint32_t limit_in_text(const std::string& text, std::uint32_t at_least);

// "file:line: ...", or empty if it finds none or is not installed. It starts a worker.
std::string race_under_oclgrind(const Case& item, std::size_t pixel_bytes);

}  // namespace mandelbench
