// An axis is declared once. Its flag, key, help, validation, JSON field and widget come from that.
#pragma once

#include <functional>
#include <vector>

#include "variants/case.hpp"

namespace mandelbench {

// `own` axes are declared by a variant, and not built in.
enum class AxisGroup : std::uint8_t { view, method, cpu, cuda, color, layer, picture, own };
enum class AxisKind : std::uint8_t {
  choice,
  integer,
  real,
  text,
  tuple,
  color,  // R,G,B
};

struct Axis {
  std::string name;
  AxisGroup group;
  AxisKind kind;
  std::string help;
  std::vector<std::string> choices;
  // Checks one typed value, and returns it in its one canonical form.
  std::function<Value(std::string_view)> parse;
  std::function<void(Case&, const Value&)> apply;
  // The value that a case has. Only the axes that go into a location file have this.
  std::function<Value(const Case&)> read = nullptr;
  // The value, as text, where neither the user nor the variant gives one.
  std::function<std::string(const Case&)> fallback = nullptr;
  // Whether it makes a difference, given the axes before it. Null means always.
  std::function<bool(const Case&)> matters = nullptr;
  bool single = false;             // takes no list or range
  bool machine_dependent = false;  // its fallback differs from machine to machine
};

// The built-in axes, in the order in which they are applied. The catalog defines `variant`.
const std::vector<Axis>& all_axes();
const Axis& find_axis(std::string_view name);
std::vector<std::string> axis_names();
// `own` for any name that is not built in.
AxisGroup group_of(std::string_view name);

// A list `a,b,c`, a range `from:to:step` or `from:to:xFACTOR`, or a list of both.
std::vector<Value> parse_values(const Axis& axis, std::string_view text);

}  // namespace mandelbench
