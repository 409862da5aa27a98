// A launch's counts by source line.
#pragma once

#include "simulator/gpu.hpp"

namespace mandelbench::sim {

struct LineCounts {
  Cost cost;         // in warp instructions of the machine code
  double warps = 0;  // instructions of the PTX
  double lanes = 0;  // summed over those
  double sectors = 0;

  void add(const LineCounts& more, double share = 1) {
    cost = cost + more.cost * share, warps += more.warps * share, lanes += more.lanes * share,
    sectors += more.sectors * share;
  }
};

// By "file:line". A function of the toolkit's, such as pow, counts for the lines that call it.
std::map<std::string, LineCounts> counts_by_line(const Execution& execution);

}  // namespace mandelbench::sim
