#include "cli/output/text_table.hpp"

#include <fmt/format.h>

#include <sys/ioctl.h>
#include <unistd.h>
#include <algorithm>

#include "support/process.hpp"
#include "support/text.hpp"

namespace mandelbench::cli {
namespace {

using Cells = std::vector<std::vector<std::string>>;

std::string markdown_text(const std::string& text) {
  std::string escaped;
  for (const char c : printable(text)) {
    if (std::string_view("\\`*_[]|~$#<>&").find(c) != std::string::npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

// Takes a line's worth off the front: up to a space or a comma, or else between two characters.
std::string take_line(std::string& text, std::size_t width) {
  std::size_t end = text.size();
  if (end > width) {
    const std::size_t space = text.rfind(' ', width), comma = text.rfind(',', width - 1);
    const bool has_space = space != std::string::npos && space > text.find_first_not_of(' ');
    end = has_space ? space : comma != std::string::npos ? comma + 1 : width;
    while (end > 1 && (text[end] & 0xC0) == 0x80) --end;
  }
  std::string line = text.substr(0, end);
  text.erase(0, text.find_first_not_of(' ', end));
  return line;
}

struct Column {
  std::size_t index;
  std::size_t width = 0;
  bool numeric = true;

  // Text may be wrapped down to these widths. A number never is.
  [[nodiscard]] std::size_t least(std::size_t of_text) const {
    return numeric && width <= 24 ? width : std::min(width, of_text);
  }
};
constexpr std::size_t kComfortableText = 24, kLeastText = 14;

std::size_t total_width(const std::vector<Column>& columns, std::size_t of_text) {
  std::size_t total = 0;
  for (const Column& column : columns) total += 2 + column.least(of_text);
  return total - 2;
}

std::vector<Column> columns_of(const Cells& rows) {
  std::vector<Column> columns;
  for (std::size_t i = 0; i < rows[0].size(); ++i) {
    Column column{i};
    for (std::size_t row = 1; row < rows.size(); ++row) {
      if (i >= rows[row].size() || rows[row][i].empty()) continue;
      column.width = std::max({column.width, printable(rows[row][i]).size(), rows[0][i].size()});
      if (rows[row][i].find_first_of("+-0123456789") != 0 || i + 1 == rows[0].size())
        column.numeric = false;
    }
    if (column.width > 0) columns.push_back(column);
  }
  return columns;
}

std::string plain_table(const Cells& rows, const std::vector<Column>& columns) {
  std::string text;
  for (std::vector<std::string> row : rows) {
    row.resize(rows[0].size());
    for (std::string& cell : row) cell = printable(cell);
    do {
      std::string line;
      for (const auto& [i, width, numeric] : columns) {
        const std::string part = take_line(row[i], width);
        line +=
            numeric ? fmt::format("{:>{}}  ", part, width) : fmt::format("{:<{}}  ", part, width);
      }
      text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
    } while (
        std::ranges::any_of(columns, [&](const Column& own) { return !row[own.index].empty(); }));
  }
  return text;
}

// Columns that still do not fit go to another table below, with the first one again.
std::string squeezed_table(const Cells& rows, std::vector<Column> columns, std::size_t screen) {
  std::vector<Column> later{columns[0]};
  for (; columns.size() > 2 && total_width(columns, kLeastText) > screen; columns.pop_back())
    later.insert(later.begin() + 1, columns.back());
  std::size_t of_text = screen;
  while (of_text > kLeastText && total_width(columns, of_text) > screen) --of_text;
  for (Column& column : columns) column.width = column.least(of_text);
  return plain_table(rows, columns) +
         (later.size() > 1 ? "\n" + squeezed_table(rows, later, screen) : "");
}

std::string fitted_table(const Cells& rows, std::vector<Column> columns, std::vector<int> ranks) {
  const std::size_t screen = screen_width();
  ranks.resize(rows[0].size());
  std::vector<Column> optional = columns;
  std::ranges::stable_sort(optional, {}, [&](const Column& own) { return ranks[own.index]; });
  std::vector<std::string> left_out;
  for (; ranks[optional.back().index] > 0 && columns.size() > 1 &&
         total_width(columns, kComfortableText) > screen;
       optional.pop_back()) {
    std::erase_if(columns, [&](const Column& own) { return own.index == optional.back().index; });
    left_out.insert(left_out.begin(), rows[0][optional.back().index]);
  }
  return squeezed_table(rows, columns, screen) +
         (left_out.empty()
              ? ""
              : line_text("--wide adds: " + joined(left_out, ", "), TextStyle::fitted));
}

std::string markdown_table(const Cells& rows, const std::vector<Column>& columns) {
  std::string text, rule = "|";
  for (const Column& column : columns) rule += column.numeric ? " ---: |" : " --- |";
  for (const std::vector<std::string>& row : rows) {
    text += "|";
    for (const Column& column : columns)
      text += " " + (column.index < row.size() ? markdown_text(row[column.index]) : "") + " |";
    text += &row == rows.data() ? "\n" + rule + "\n" : "\n";
  }
  return text + "\n";
}

}  // namespace

std::size_t screen_width() {
  constexpr long kNarrowest = 40;
  long width = std::strtol(environment_variable("COLUMNS").c_str(), nullptr, 10);
  if (winsize size{}; width <= 0 && ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0)
    width = size.ws_col > 0 ? size.ws_col : 80;
  return width <= 0 ? 0 : std::clamp(width, kNarrowest, 10'000L);
}

std::string wrapped(const std::string& lines, std::size_t width, std::size_t indent) {
  if (width == 0) return lines;
  std::vector<std::string> all;
  for (std::size_t at = 0; at <= lines.size();) {
    std::string rest = lines.substr(at, lines.find('\n', at) - at);
    std::string& line = all.emplace_back();
    at += rest.size() + 1;
    const std::size_t own = rest.starts_with(' ') ? indent : 0;
    for (line = take_line(rest, width); !rest.empty();)
      line += "\n" + std::string(own, ' ') + take_line(rest, width - own);
  }
  return joined(all, "\n");
}

std::string line_text(const std::string& text, TextStyle style) {
  if (style == TextStyle::markdown) return markdown_text(text) + "\n\n";
  return wrapped(printable(text), style == TextStyle::fitted ? screen_width() : 0, 2) + "\n";
}

void print_table(const Cells& rows) { fmt::print("{}", table_text(rows, screen_style())); }

std::string table_text(const Cells& rows, TextStyle style, const std::vector<int>& ranks) {
  const std::vector<Column> columns = columns_of(rows);
  if (style == TextStyle::markdown) return markdown_table(rows, columns);
  return style == TextStyle::fitted && !columns.empty() ? fitted_table(rows, columns, ranks)
                                                        : plain_table(rows, columns);
}

std::string three_digits(double value) {
  if (value >= 99.95) return fmt::format("{:.0f}", value);
  if (value >= 0.9995) return fmt::format("{:.{}f}", value, value >= 9.995 ? 1 : 2);
  return fmt::format("{:.3g}", value);
}

std::string seconds_text(double seconds) {
  if (seconds >= 1) return three_digits(seconds) + " s";
  return seconds >= 1e-3 ? three_digits(seconds * 1e3) + " ms"
                         : three_digits(seconds * 1e6) + " us";
}

}  // namespace mandelbench::cli
