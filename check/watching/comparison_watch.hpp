// Finds orbits in a CPU program from what its escape test compares. The moduli of z = c and of
// c² + c give c, but for the sign of y, which changes no count. The third modulus confirms it.
#pragma once

#include <vector>

#include "check/verdict/convention.hpp"

namespace mandelbench {

struct ComparedOrbit {
  double x, y;  // y is not negative
  std::uint32_t steps;
};

struct ComparedOrbits {
  std::vector<ComparedOrbit> orbits;  // an even sample
  std::vector<double> xs, ys;         // all that were seen, in order
  double radius2 = 4;
  bool is_f64 = true;
};

// For `mb_compared`, from any thread.
void note_comparison(const void* address, double left, double right, int bytes);
// Of the test that showed the most orbits.
ComparedOrbits compared_orbits();

}  // namespace mandelbench
