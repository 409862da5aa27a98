#include "fractal/decimal.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "fractal/view.hpp"

namespace mandelbench {
namespace {

constexpr double kHugeExponent = 1e15;

std::string digits_of(const std::string& decimal) {
  return decimal.substr(0, decimal.find_first_of("eE"));
}

std::int64_t written_exponent(const std::string& decimal) {
  const std::size_t mark = decimal.find_first_of("eE");
  if (mark == std::string::npos) return 0;
  double size = 0;
  for (const char digit : decimal.substr(mark + 1)) {
    if (digit >= '0' && digit <= '9') size = std::min(10 * size + (digit - '0'), kHugeExponent);
  }
  return static_cast<std::int64_t>(decimal[mark + 1] == '-' ? -size : size);
}

}  // namespace

std::int64_t decimal_exponent(const std::string& decimal) {
  const std::string digits = digits_of(decimal);
  const std::size_t first = digits.find_first_of("123456789");
  if (first == std::string::npos) return static_cast<std::int64_t>(-2 * kHugeExponent);
  const std::size_t point = std::min(digits.find('.'), digits.size());
  return written_exponent(decimal) + static_cast<std::int64_t>(point) -
         static_cast<std::int64_t>(first) - (first < point ? 1 : 0);
}

std::string canonical_decimal(const std::string& decimal) {
  constexpr std::int64_t kMaxZeros = 20;
  std::string digits = digits_of(decimal);
  std::erase_if(digits, [](char c) { return c < '0' || c > '9'; });
  digits.erase(0, digits.find_first_not_of('0'));
  digits.erase(digits.find_last_not_of('0') + 1);
  if (digits.empty()) return "0";
  const std::int64_t exponent = decimal_exponent(decimal);
  const bool scientific = std::abs(exponent) > kMaxZeros;
  const std::size_t whole = scientific || exponent < 0 ? 1 : exponent + 1;
  if (!scientific && exponent < 0) digits.insert(0, -exponent, '0');
  digits.size() > whole ? void(digits.insert(whole, ".")) : digits.resize(whole, '0');
  return (decimal.starts_with('-') ? "-" : "") + digits +
         (scientific ? "e" + std::to_string(exponent) : "");
}

double to_double(const std::string& decimal, std::int64_t decades) {
  return to_double(digits_of(decimal) + "e" + std::to_string(written_exponent(decimal) + decades));
}

std::string to_decimal(double value, std::int64_t decades, int digits) {
  std::array<char, 64> buffer{};
  char* const first = buffer.data();
  char* const last = first + buffer.size();
  if (digits > 0) {
    value = to_double(
        {first, std::to_chars(first, last, value, std::chars_format::scientific, digits - 1).ptr});
  }
  if (decades == 0) return to_decimal(value);
  const std::string text(first,
                         std::to_chars(first, last, value, std::chars_format::scientific).ptr);
  return digits_of(text) + "e" + std::to_string(written_exponent(text) + decades);
}

}  // namespace mandelbench
