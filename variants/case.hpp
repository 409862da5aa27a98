// One variant with one value on each of its axes.
#pragma once

#include <memory>
#include <set>
#include <string>

#include "cpu/settings.hpp"
#include "kernels/device/mapping.hpp"
#include "support/value.hpp"

namespace mandelbench {

struct Variant;
struct Findings;

// As it would be typed after a flag.
std::string to_text(const Value& value);
// The same, with each number in a text such as "-0.50,0" in its one spelling.
std::string canonical_text(const Value& value);
// A length in the view's unit as flags and files have it: text if it is too small for a double.
Value span_value(const View& view, double length);

inline constexpr int kHostDevice = -1;  // the virtual GPU, which runs on the host

struct Case {
  const Variant* variant = nullptr;
  Job job;
  cpu::Settings cpu;
  gpu::Settings gpu;
  int device = 0;                   // a GPU's index, or kHostDevice
  Shortcuts named_shortcuts;        // those asked for by name, which the variant must then have
  int supersample = 1;              // in `render` and `explore`
  Values params;                    // the values on the variant's axes, as they go into a record
  std::set<std::string> automatic;  // the parameters whose values this machine chose
  std::shared_ptr<const Findings> findings;  // about a user's kernel, once it has been examined

  // The value on an integer axis.
  [[nodiscard]] std::int64_t integer(const std::string& axis) const {
    return std::get<std::int64_t>(params.at(axis));
  }
};

// The view in a few words.
std::string describe(const View& view);
// The variant, the view and the parameters on one line.
std::string describe(const Case& item);

}  // namespace mandelbench
