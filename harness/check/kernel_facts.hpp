// What the model and the advice need to know of a user's kernel, beyond that it is right.
#pragma once

#include "variants/users_kernel.hpp"

namespace mandelbench {

// Whether it ends orbits in the main cardioid early. A picture within it is drawn at two limits.
bool skips_the_inside(source::Caller& caller, const Case& item, std::size_t pixel_bytes);

}  // namespace mandelbench
