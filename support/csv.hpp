// CSV as spreadsheets save it.
#pragma once

#include <string>
#include <vector>

namespace mandelbench {

struct CsvRow {
  int line;
  std::vector<std::string> cells;  // trimmed
};

// Leaves out empty rows and lines that start with #.
std::vector<CsvRow> parse_csv(const std::string& text, char separator);

// Text that a spreadsheet would take for a formula gets a ' in front.
std::string spreadsheet_safe(std::string text);
// One row of such cells, with its line end.
std::string csv_line(const std::vector<std::string>& cells);

}  // namespace mandelbench
