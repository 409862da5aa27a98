#include "support/csv.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <iomanip>
#include <sstream>

#include "support/text.hpp"

namespace mandelbench {

std::vector<CsvRow> parse_csv(const std::string& text, char separator) {
  std::vector<CsvRow> rows{{1, {""}}};
  int line = 1;
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    std::vector<std::string>& cells = rows.back().cells;
    line += c == '\n' ? 1 : 0;
    if (c == '#' && cells.size() == 1 && cells[0].empty() && !quoted) {
      i = std::min(text.find('\n', i), text.size()) - 1;
    } else if (c == '"' && quoted && text[i + 1] == '"') {
      cells.back() += text[++i];
    } else if (c == '"' && (quoted || trimmed(cells.back()).empty())) {
      quoted = !quoted;
    } else if (c == separator && !quoted) {
      cells.emplace_back();
    } else if (c == '\n' && !quoted) {
      rows.push_back({line, {""}});
    } else {
      cells.back() += c;
    }
  }
  if (quoted)
    throw InputError("line " + std::to_string(rows.back().line) + ": a quote is never closed");
  for (CsvRow& row : rows) {
    for (std::string& cell : row.cells) cell = trimmed(cell);
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
  }
  std::erase_if(rows, [](const CsvRow& row) { return row.cells.empty(); });
  return rows;
}

std::string spreadsheet_safe(std::string text) {
  // Line ends and tabs belong in a cell, but a terminal would obey the rest.
  std::ranges::replace_if(
      text, [](unsigned char c) { return (c < ' ' && std::isspace(c) == 0) || c == 0x7F; }, '?');
  double value = 0;
  const char* end = text.data() + text.size();
  const bool number = std::from_chars(text.data(), end, value).ptr == end && std::isfinite(value);
  const bool formula = trimmed(text).find_first_of("=+-@") == 0 && !number;
  return formula ? "'" + text : text;
}

static std::string csv_cell(const std::string& text) {
  std::string cell = spreadsheet_safe(text);
  if (cell.find_first_of(",\"\r\n") == std::string::npos) return cell;
  std::ostringstream quoted;
  quoted << std::quoted(cell, '"', '"');
  return quoted.str();
}

std::string csv_line(const std::vector<std::string>& cells) {
  std::vector<std::string> written(cells.size());
  std::ranges::transform(cells, written.begin(), csv_cell);
  return joined(written, ",") + "\r\n";
}

}  // namespace mandelbench
