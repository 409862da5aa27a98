// Decimal text whose exponent may be far beyond a double's. The text must be a valid number.
#pragma once

#include <cstdint>
#include <string>

namespace mandelbench {

// The power of ten of the first digit that is not 0. For zero it is lower than any other's.
std::int64_t decimal_exponent(const std::string& decimal);
// One spelling for each value, with all its digits: -0.5 for -.50 and for -5e-1.
std::string canonical_decimal(const std::string& decimal);
// The nearest double to decimal·10^decades.
double to_double(const std::string& decimal, std::int64_t decades);
// value·10^decades, in the fewest digits that read back as `value`, or rounded to `digits`.
std::string to_decimal(double value, std::int64_t decades, int digits = 0);

}  // namespace mandelbench
