#include "support/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>

#include "support/limits.hpp"

namespace mandelbench {
namespace {

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  std::string result;
  std::size_t done = 0;
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, done)) {
    result.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  if (done > 0) text = result.append(text, done);
}

std::string as_word(std::string_view text) {
  std::string word = normalized(text);
  replace_all(word, "_", "-");
  replace_all(word, "colour", "color");
  replace_all(word, "centre", "center");
  replace_all(word, "grey", "gray");
  return word;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 0; i < a.size(); ++i) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 0; j < b.size(); ++j) {
      const std::size_t replaced = diagonal + (a[i] == b[j] ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({replaced, row[j] + 1, row[j + 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  const std::size_t first = text.find_first_not_of(kSpace);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kSpace) - first + 1);
}

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string normalized(std::string_view text) {
  std::string plain = lowercase(text);
  replace_all(plain, "\u00D7", "x");
  for (const char* dash : {"\u2212", "\u2013"}) replace_all(plain, dash, "-");
  for (const char* space : {"\u00A0", "\u202F", "\u2009"}) replace_all(plain, space, " ");
  return std::string(trimmed(plain));
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (;;) {
    const std::size_t end = text.find(separator);
    parts.emplace_back(trimmed(text.substr(0, end)));
    if (end == std::string_view::npos) return parts;
    text.remove_prefix(end + 1);
  }
}

std::string joined(const std::vector<std::string>& parts, std::string_view separator) {
  return fmt::to_string(fmt::join(parts, separator));
}

std::string counted(std::uint64_t count, std::string_view one, std::string_view several) {
  if (count == 1) return fmt::format("1 {}", one);
  return several.empty() ? fmt::format("{} {}s", count, one) : fmt::format("{} {}", count, several);
}

std::string printable(std::string_view text) {
  std::string shown(text);
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
  return shown;
}

std::string shell_word(const std::string& text) {
  constexpr const char* kHarmless = "abcdefghijklmnopqrstuvwxyz0123456789_-+=.,:/";
  if (!text.empty() && lowercase(text).find_first_not_of(kHarmless) == std::string::npos)
    return text;
  std::string inside = text;
  replace_all(inside, "'", "'\\''");
  return "'" + inside + "'";
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  return "'" + printable(text.substr(0, kLongest)) + (text.size() > kLongest ? "...'" : "'");
}

std::string unknown_word(std::string_view what, std::string_view word,
                         const std::vector<std::string>& known) {
  constexpr std::size_t kLongestWord = 64;
  const std::string typed = as_word(word.substr(0, kLongestWord));
  const std::string message = fmt::format("unknown {} {}", what, in_quotes(word));
  const auto distance = [&](const std::string& name) {
    const bool shortened = typed.size() >= 3 && name.starts_with(typed);
    return std::min(edit_distance(typed, name), shortened ? 2 : kLongestWord);
  };
  const auto nearest = std::ranges::min_element(known, {}, distance);
  if (nearest != known.end() && distance(*nearest) <= std::max<std::size_t>(2, typed.size() / 3)) {
    return fmt::format("{}; did you mean '{}'?", message, *nearest);
  }
  // A name with more after it, as in block-size.
  const auto shared = [&](const std::string& name) {
    return typed.starts_with(name) ? name.size() : 0;
  };
  const auto longest = std::ranges::max_element(known, {}, shared);
  if (longest != known.end() && shared(*longest) >= 3) {
    return fmt::format("{}; did you mean '{}'?", message, *longest);
  }
  return fmt::format("{}; choose from {}", message, joined(known, ", "));
}

std::size_t find_word(std::string_view what, std::string_view word,
                      const std::vector<std::string>& known) {
  const auto exact = std::ranges::find(known, word);
  if (exact != known.end()) return exact - known.begin();
  const auto found = std::ranges::find(known, as_word(word), as_word);
  if (found == known.end()) throw InputError(unknown_word(what, word, known));
  return found - known.begin();
}

std::size_t find_choice(std::string_view what, std::string_view word,
                        const std::vector<std::string>& known) {
  const auto exact = std::ranges::find(known, word);
  if (exact != known.end()) return exact - known.begin();
  const std::string typed = as_word(word);
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  std::vector<std::string> completions;
  for (const std::string& name : known) {
    const std::string full = as_word(name);
    if (full == typed) return &name - known.data();
    // Another number is another thing: an a10 is no a100.
    if (!typed.empty() && full.starts_with(typed) &&
        !(is_digit(typed.back()) && is_digit(full[typed.size()])))
      completions.push_back(name);
  }
  if (completions.size() > 1)
    throw InputError(
        fmt::format("{} {} could be {}", what, in_quotes(word), joined(completions, ", ")));
  return find_word(what, completions.empty() ? word : completions[0], known);
}

std::string parse_unbounded_decimal(std::string_view text) {
  if (text.size() > limits::kDigits) {
    throw InputError(fmt::format("a number may have at most {} digits", limits::kDigits));
  }
  std::string decimal = normalized(text);
  if (decimal.starts_with('+') && !decimal.starts_with("+-")) decimal.erase(0, 1);
  double value = 0;
  const char* end = decimal.data() + decimal.size();
  const auto [stop, error] = std::from_chars(decimal.data(), end, value);
  if (error == std::errc::invalid_argument || stop != end || !std::isfinite(value)) {
    const bool comma = decimal.find(',') != std::string::npos;
    throw InputError(in_quotes(text) + " is not a number" +
                     (comma ? "; write a decimal point, and no thousands separator" : ""));
  }
  return decimal;
}

std::string parse_decimal(std::string_view text) {
  std::string decimal = parse_unbounded_decimal(text);
  double value = 0;
  if (std::from_chars(decimal.data(), decimal.data() + decimal.size(), value).ec != std::errc())
    throw InputError(in_quotes(text) + " is beyond the range of a double");
  return decimal;
}

double parse_real(std::string_view text, double lowest, double highest) {
  const std::string decimal = parse_decimal(text);
  double value = 0;
  std::from_chars(decimal.data(), decimal.data() + decimal.size(), value);
  if (value < lowest || value > highest) {
    throw InputError(fmt::format("{} is out of range; it must be from {} to {}", in_quotes(text),
                                 lowest, highest));
  }
  return value;
}

std::int64_t parse_integer(std::string_view text, std::int64_t lowest, std::int64_t highest) {
  const double value = parse_real(text, static_cast<double>(lowest), static_cast<double>(highest));
  if (value != std::floor(value)) throw InputError(in_quotes(text) + " is not an integer");
  // 10.000 is ten thousand in much of the world.
  const std::string decimal = parse_decimal(text);
  if (decimal.ends_with(".000")) {
    throw InputError(in_quotes(text) + " is ambiguous; write it with no thousands separator");
  }
  return static_cast<std::int64_t>(value);
}

}  // namespace mandelbench
