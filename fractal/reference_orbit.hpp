// The high-precision side of a deep zoom, in MPFR.
#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "fractal/perturbation.hpp"

namespace mandelbench {

// Everything a `DeepScene` points to.
struct DeepTables {
  std::vector<double> dc_re;
  std::vector<double> dc_im;
  std::vector<Complex<double>> reference;
  std::vector<Jump> jumps;
};

// `tolerance` is the relative error allowed in a skipped step; 0 builds no jumps.
// Setting `stop` cuts the reference short.
DeepTables make_deep_tables(const View& view, double tolerance,
                            const std::atomic<bool>* stop = nullptr);
DeepScene make_deep_scene(const View& view, const DeepTables& tables);

// The plain loop in MPFR for the point at `offset` from the center.
Escape direct_escape(const View& view, Complex<double> offset);

// decimal + offset, with the digits that pixels of `spacing` need.
std::string shifted_decimal(const std::string& decimal, double offset, double spacing);
// a - b, rounded only after the subtraction.
double decimal_difference(const std::string& a, const std::string& b);

}  // namespace mandelbench
