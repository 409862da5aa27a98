// Words and numbers as people type them. Nothing here depends on the locale.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "support/input_error.hpp"

namespace mandelbench {

std::string_view trimmed(std::string_view text);
std::string lowercase(std::string_view text);
// Trimmed and in lower case, with typographic minus signs, × and spaces made plain.
std::string normalized(std::string_view text);
// Each part is trimmed.
std::vector<std::string> split(std::string_view text, char separator);
std::string joined(const std::vector<std::string>& parts, std::string_view separator);
// "1 case" or "2 cases". `several` is for what an s does not make plural, such as "pixel differs".
std::string counted(std::uint64_t count, std::string_view one, std::string_view several = "");
// With ? for each control character, so that text from a file cannot command the terminal.
std::string printable(std::string_view text);
// Quoted, where it needs to be, so that a shell takes it as one word of text.
std::string shell_word(const std::string& text);
// In quotes for a message: cut short, and with no control characters.
std::string in_quotes(std::string_view text);

// "unknown WHAT 'word'", with the nearest of `known`, or all of them if none is near.
std::string unknown_word(std::string_view what, std::string_view word,
                         const std::vector<std::string>& known);
// The position of `word` in `known`. Case, _ for - and British spelling make no difference.
std::size_t find_word(std::string_view what, std::string_view word,
                      const std::vector<std::string>& known);

// The same for a value, which may be cut short as long as only one of `known` starts that way.
std::size_t find_choice(std::string_view what, std::string_view word,
                        const std::vector<std::string>& known);

// Checks that `text` is a decimal number, and returns it with all its digits.
std::string parse_decimal(std::string_view text);
// The same for a number that may be beyond the range of a double.
std::string parse_unbounded_decimal(std::string_view text);
double parse_real(std::string_view text, double lowest, double highest);
// Takes 1e5 too.
std::int64_t parse_integer(std::string_view text, std::int64_t lowest, std::int64_t highest);

}  // namespace mandelbench
