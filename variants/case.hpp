// One variant with one value on each of its axes.
#pragma once

#include <map>
#include <string>
#include <variant>

#include "cpu/settings.hpp"
#include "kernels/mapping.hpp"

namespace mandelbench {

struct Variant;

using Value = std::variant<std::int64_t, double, std::string>;
using Values = std::map<std::string, Value, std::less<>>;

// As it would be typed after a flag.
std::string to_text(const Value& value);

inline constexpr int kHostDevice = -1;

struct Case {
  const Variant* variant = nullptr;
  Job job;
  cpu::Settings cpu;
  gpu::Settings gpu;
  int device = 0;             // a GPU's index, or kHostDevice
  Shortcuts named_shortcuts;  // those asked for by name, which the variant must then have
  int supersample = 1;        // in `render` and `explore`
  Values params;              // the values on the variant's axes, as they go into a record
};

// The view in a few words.
std::string describe(const View& view);
// The variant, the view and the parameters on one line.
std::string describe(const Case& item);

}  // namespace mandelbench
