// The `mirror` shortcut: rows whose imaginary parts are exact opposites have the same counts.
#pragma once

#include "fractal/job.hpp"

namespace mandelbench {

// Row y of `copies` equals row `sum - y`, which lies above them.
struct Mirror {
  Rows copies;
  std::uint32_t sum = 0;

  [[nodiscard]] std::uint32_t source_of(std::uint32_t y) const {
    return y - copies.first < copies.count ? sum - y : y;
  }

  // The part whose copies and sources both lie in `band`.
  [[nodiscard]] Mirror within(Rows band) const;
};

// The run of such rows that starts at the real axis. Empty without the shortcut.
Mirror find_mirror(const Job& job);

}  // namespace mandelbench
