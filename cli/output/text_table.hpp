// Tables as aligned columns for a terminal, or as Markdown.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace mandelbench::cli {

// `fitted` is `plain` within the screen's width.
enum class TextStyle : std::uint8_t { plain, markdown, fitted };

// COLUMNS, or else the terminal's. 0 if standard output has neither.
std::size_t screen_width();
inline TextStyle screen_style(bool wide = false) {
  return wide || screen_width() == 0 ? TextStyle::plain : TextStyle::fitted;
}

// The first row is the heading. A column with nothing below its heading is left out.
// To fit, the columns of the highest `ranks` are left out first, and those of rank 0 never.
std::string table_text(const std::vector<std::vector<std::string>>& rows, TextStyle style,
                       const std::vector<int>& ranks = {});
void print_table(const std::vector<std::vector<std::string>>& rows);

// A line of its own, in which anyone's text stays text.
std::string line_text(const std::string& text, TextStyle style);
// Each line within `width`, unless that is 0. What is left of one goes on at the column `indent`.
std::string wrapped(const std::string& lines, std::size_t width, std::size_t indent);

// Three digits and a unit.
std::string seconds_text(double seconds);
std::string three_digits(double value);

}  // namespace mandelbench::cli
