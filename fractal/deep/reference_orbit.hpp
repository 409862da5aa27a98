// The high-precision side of a deep zoom, in MPFR.
#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "fractal/deep/perturbation.hpp"
#include "fractal/job.hpp"

namespace mandelbench {

// Everything a `DeepScene` points to.
struct DeepTables {
  std::vector<double> dc_re;
  std::vector<double> dc_im;
  std::vector<Complex<double>> reference;
  std::vector<Jump> jumps;
  std::vector<double> safe_sizes = {};
  // Only in a view too deep for doubles, which has no other jumps.
  std::vector<Scaled<double>> scaled_reference = {};
  std::vector<ScaledJump> scaled_jumps = {};
  // Only for perturbation in f32.
  std::vector<Complex<float>> narrow_reference = {};
  std::vector<float> narrow_safe_sizes = {};
};

// `tolerance` is the relative error allowed in a skipped step; 0 builds no jumps.
// Setting `stop` cuts the reference short.
DeepTables make_deep_tables(const View& view, double tolerance,
                            const std::atomic<bool>* stop = nullptr);
// With the job's shortcuts, and in its precision.
DeepTables deep_tables_for(const Job& job, const std::atomic<bool>* stop);
// The tables for other pixels of the same region.
DeepTables with_pixels_of(const View& view, DeepTables tables);
DeepTables without_jumps(DeepTables tables);
DeepScene make_deep_scene(const View& view, const DeepTables& tables);
// For `ScaledScene`. Empty if the picture has no use for them.
std::vector<double> make_stripe_sums(const DeepTables& tables, const Paint& paint);

// The plain loop in MPFR for the point at `offset` from the center.
Escape direct_escape(const View& view, Complex<double> offset);

// decimal + offset, with the digits that pixels of `spacing` need. Here and below, doubles are in
// units of 10^unit_decade.
std::string shifted_decimal(const std::string& decimal, double offset, double spacing,
                            int unit_decade = 0);
// a - b, rounded only after the subtraction.
double decimal_difference(const std::string& a, const std::string& b, int unit_decade = 0);

}  // namespace mandelbench
