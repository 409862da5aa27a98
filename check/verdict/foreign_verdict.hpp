// Whether someone else's picture is right, under its own convention and on stable pixels.
// docs/your-kernel.md gives the rules.
#pragma once

#include <optional>

#include "check/facts.hpp"

namespace mandelbench {

struct ForeignVerdict {
  Convention convention;
  Outcome outcome = Outcome::right;
  std::string fault = {};  // unless it is right
  bool is_unwritten = false;
  std::string map = {};  // of where it is wrong, as lines of text
  std::uint64_t checked_pixels = 0;
  std::uint64_t wrong_pixels = 0;
  std::string values = {};  // how its values follow from the counts, in words
  // Above this count, pixels look like the inside. Only where the values are counts is it the
  // limit.
  std::uint32_t limit = 0;
};

// `known` is from an earlier picture of the same kernel, or from watching this one. `precision` is
// the one that it must have.
ForeignVerdict judge_foreign(const ForeignPicture& picture, const std::optional<Convention>& known,
                             std::optional<Precision> precision);

// The precision, the escape test and the values.
std::string convention_in_words(const ForeignVerdict& verdict, const std::string& mapping);
// "0.3 %" or "47 %".
std::string percent(double share);

}  // namespace mandelbench
