// What a watched kernel has drawn, and whether that is right.
#pragma once

#include "check/facts.hpp"
#include "check/watching/drawing.hpp"

namespace mandelbench {

// With `has_ended`, the program will draw no more of this picture.
Facts judge_drawing(const Drawing& drawing, bool has_ended, std::optional<Precision> precision);

}  // namespace mandelbench
