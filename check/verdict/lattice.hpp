// From some orbits and where their results went, to the picture that a buffer holds.
#pragma once

#include <optional>
#include <set>

#include "check/facts.hpp"

namespace mandelbench {

struct PlacedPoint {
  std::uint64_t offset;
  Complex<double> c;
};

// A buffer has lines of pixels. They are its rows, or with `by_columns` its columns.
struct Lattice {
  std::uint64_t start, pixel_bytes, line_bytes;
  bool by_columns;
  Complex<double> origin, step;  // the first pixel's c, and from it to the next column and row

  // Rounded to the fewest digits that the points allow, with a convention that says how axes run.
  [[nodiscard]] OwnPicture picture(std::uint32_t width, std::uint32_t height,
                                   Convention& convention) const;
};

// `lowest` is the first byte that was written, in case a header lies before the pixels.
std::optional<Lattice> fit_lattice(const std::vector<PlacedPoint>& points, std::uint64_t lowest);

// The limit that gave orbits of so many steps: the roundest of the program's own numbers, up to
// `overshoot` below it, since some kernels test only now and then.
std::uint32_t limit_near(std::uint32_t steps, const std::set<std::uint64_t>& numbers,
                         std::uint32_t overshoot);

// The steps of the plain loop on the whole picture, from an even sample of its pixels.
double plain_steps(const Facts& facts);

// "x from -2 to 1, y from 1 to -1", from the first column and row to past the last.
std::string mapping_in_words(const OwnPicture& picture, const Convention& convention);

}  // namespace mandelbench
