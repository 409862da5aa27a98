// The fixed views at which variants are compared.
#pragma once

#include <vector>

#include "fractal/view.hpp"

namespace mandelbench {

const std::vector<View>& named_views();

}  // namespace mandelbench
