// Draws a user's picture twice, from two poisons and between wide guards.
#pragma once

#include "harness/verify/convention.hpp"
#include "variants/users_kernel.hpp"

namespace mandelbench {

struct Probe {
  std::vector<std::byte> bytes;  // from a cleared buffer
  std::vector<bool> unwritten;
  std::size_t pixel_bytes;
  std::string fault;  // a store outside the picture
};

// With `pixel_bytes` 0, how far the kernel writes tells them. Throws source::LaunchError.
Probe take_probe(source::Caller& caller, const Case& item, const View& view,
                 std::size_t pixel_bytes);

// From easy sizes to awkward ones, as far as the call lets them be chosen.
std::vector<View> probe_views(const Case& item);
// What a view that is fixed in the source may become at another size.
std::vector<View> fixed_view_at(const View& described, const View& probed);

}  // namespace mandelbench
