// Shorthands for declaring axes. A `field` is a function from a case to one of its members.
#pragma once

#include "support/text.hpp"
#include "variants/axes/axis.hpp"

// A generic lambda, so that it serves const and mutable cases alike.
#define MB_FIELD(member) \
  [](auto& item) -> auto& { return item.member; }

namespace mandelbench {

std::vector<Axis> view_axes();
std::vector<Axis> method_axes();
std::vector<Axis> color_axes();

// The choices are in the order of the field's enumerators, or false and true.
template <class Field>
Axis choice_axis(const char* name, AxisGroup group, const char* help,
                 const std::vector<std::string>& choices, Field field) {
  using Enum = std::remove_reference_t<decltype(field(std::declval<Case&>()))>;
  return {name,
          group,
          AxisKind::choice,
          help,
          choices,
          [choices](std::string_view text) -> Value {
            return choices[find_choice("value", text, choices)];
          },
          [choices, field](Case& item, const Value& value) {
            field(item) =
                static_cast<Enum>(find_word("value", std::get<std::string>(value), choices));
          },
          [choices, field](const Case& item) -> Value {
            return choices[static_cast<std::size_t>(field(item))];
          }};
}

template <class Field>
Axis integer_axis(const char* name, AxisGroup group, const char* help, std::int64_t lowest,
                  std::int64_t highest, Field field) {
  using Integer = std::remove_reference_t<decltype(field(std::declval<Case&>()))>;
  return {name,
          group,
          AxisKind::integer,
          help,
          {},
          [=](std::string_view text) -> Value { return parse_integer(text, lowest, highest); },
          [field](Case& item, const Value& value) {
            field(item) = static_cast<Integer>(std::get<std::int64_t>(value));
          },
          [field](const Case& item) -> Value { return std::int64_t{field(item)}; }};
}

// The double with the digits that a float is written with: 1.3, not 1.2999999523.
double as_written(float value);
inline double as_written(double value) { return value; }

template <class Field>
Axis real_axis(const char* name, AxisGroup group, const char* help, double lowest, double highest,
               Field field) {
  using Real = std::remove_reference_t<decltype(field(std::declval<Case&>()))>;
  return {name,
          group,
          AxisKind::real,
          help,
          {},
          [=](std::string_view text) -> Value { return parse_real(text, lowest, highest); },
          [field](Case& item, const Value& value) {
            field(item) = static_cast<Real>(std::get<double>(value));
          },
          [field](const Case& item) -> Value { return as_written(field(item)); }};
}

// `count` numbers with commas between, kept as text with all their digits.
Axis tuple_axis(const char* name, AxisGroup group, const char* help, std::size_t count,
                std::function<void(Case&, const std::vector<std::string>&)> apply);

inline Axis single(Axis axis) {
  axis.single = true;
  return axis;
}

inline Axis only_if(Axis axis, std::function<bool(const Case&)> matters) {
  axis.matters = std::move(matters);
  return axis;
}

inline Axis falling_back(Axis axis, std::function<std::string(const Case&)> fallback) {
  axis.fallback = std::move(fallback);
  return axis;
}

}  // namespace mandelbench
