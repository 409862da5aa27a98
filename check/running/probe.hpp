// Draws a user's picture twice, from two poisons and between wide guards.
#pragma once

#include "check/running/users_kernel.hpp"
#include "check/verdict/convention.hpp"

namespace mandelbench {

struct Probe {
  std::vector<std::byte> bytes;  // from a cleared buffer
  std::vector<bool> unwritten;
  std::size_t pixel_bytes;
  std::string fault;      // such as a store outside the picture
  bool is_final = false;  // no other call would mend that
  double seconds = 0;     // of its first call
};

// With `pixel_bytes` 0, how far the kernel writes tells them. Throws source::LaunchError.
Probe take_probe(source::Caller& caller, const Case& item, const View& view,
                 std::size_t pixel_bytes);

// From easy sizes to awkward ones, as far as the call lets them be chosen.
std::vector<View> probe_views(const Case& item);
// What a view that is fixed in the source may become at another size.
std::vector<View> fixed_view_at(const View& described, const View& probed);

}  // namespace mandelbench
