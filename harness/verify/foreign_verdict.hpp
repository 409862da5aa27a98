// Whether someone else's picture is right, under its own convention and on stable pixels.
// docs/your-kernel.md gives the rules.
#pragma once

#include <optional>

#include "harness/verify/convention.hpp"

namespace mandelbench {

struct ForeignVerdict {
  Convention convention;
  std::string fault = {};   // empty if it is right
  bool is_unclear = false;  // the fault may be no fault of the kernel's
  bool is_unwritten = false;
  std::string map = {};  // of where it is wrong, as lines of text
  std::uint64_t checked_pixels = 0;
  std::uint64_t wrong_pixels = 0;
  std::string values = {};  // how its values follow from the counts, in words
  std::uint32_t limit = 0;  // as far as the picture shows it
};

// `known` is from an earlier picture of the same kernel. `precision` is the one that it must have.
ForeignVerdict judge_foreign(const ForeignPicture& picture, const std::optional<Convention>& known,
                             std::optional<Precision> precision);

}  // namespace mandelbench
