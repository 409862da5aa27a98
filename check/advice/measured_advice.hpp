// What to try next on a kernel that is not CUDA, from its text and from the times beside its own.
#pragma once

#include "check/running/users_kernel.hpp"

namespace mandelbench {

struct SlowCall {
  std::string line;  // "path:number"
  bool is_root;      // or else a power

  [[nodiscard]] const char* change() const {
    return is_root ? "Compare the squared modulus with the squared radius"
                   : "Square by multiplying";
  }
};
// One for each line of an innermost loop, or of a function without loops, that has any.
std::vector<SlowCall> slow_calls(const source::Source& source);

// From the kernel's measured record, and those of the built-in variants beside it. The largest gain
// is first.
std::vector<Advice> measured_advice(const Case& item, const Json& own,
                                    const std::vector<Json>& records);

}  // namespace mandelbench
