// Tries the usual mistakes on a wrong picture, to find the one that explains it.
#pragma once

#include <optional>

#include "check/verdict/convention.hpp"

namespace mandelbench {

struct Explanation {
  std::string cause;
  double wrong_share;  // of the pixels, beside the same code without that mistake
};

std::optional<Explanation> explain(ForeignPicture picture, const Convention& nearest);

// The share of the pixels whose counts the convention's slip changes.
double share_changed(const ForeignPicture& picture, const Convention& slipping);

}  // namespace mandelbench
