#include "variants/case.hpp"

#include <fmt/format.h>

#include <charconv>

#include "fractal/decimal.hpp"
#include "support/text.hpp"
#include "variants/variant.hpp"

namespace mandelbench {

std::string to_text(const Value& value) {
  if (const auto* integer = std::get_if<std::int64_t>(&value)) return std::to_string(*integer);
  if (const auto* real = std::get_if<double>(&value)) return to_decimal(*real);
  return std::get<std::string>(value);
}

std::string canonical_text(const Value& value) {
  std::string text = to_text(value);
  if (!std::holds_alternative<std::string>(value) ||
      text.find_first_not_of("+-.,0123456789eE") != std::string::npos)
    return text;
  std::vector<std::string> numbers = split(text, ',');
  for (std::string& number : numbers) {
    double ignored = 0;
    const char* end = number.data() + number.size();
    if (number.empty() || std::from_chars(number.data(), end, ignored).ptr != end) return text;
    number = canonical_decimal(number);
  }
  return joined(numbers, ",");
}

Value span_value(const View& view, double length) {
  const std::string text = to_decimal(length, view.unit_decade);
  return to_double(text) >= kDeepestSpan ? Value(to_double(text)) : Value(text);
}

std::string describe(const View& view) {
  return fmt::format("{} {}x{} N={} R={} span={}", view.name, view.width, view.height,
                     view.iterations, view.radius,
                     view.unit_decade == 0 ? fmt::format("{:.3g}", view.span)
                                           : to_decimal(view.span, view.unit_decade, 3));
}

std::string describe(const Case& item) {
  std::string line = item.variant->name + " " + describe(item.job.view);
  for (const auto& [name, value] : item.params) line += fmt::format(" {}={}", name, to_text(value));
  return line;
}

}  // namespace mandelbench
