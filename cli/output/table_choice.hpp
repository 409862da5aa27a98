// The columns of a table of records, and the order of its rows.
#pragma once

#include "cli/command.hpp"
#include "cli/output/text_table.hpp"
#include "support/json.hpp"

namespace mandelbench::cli {

// A column that every table may have. The others are axes and speed-ups.
struct ResultColumn {
  std::string heading;
  int rank;                // see `table_text`
  std::string field = {};  // of a record, by which it sorts
  double scale = 0;        // if it is that field as a number
  const char* unit = "";
};
const std::vector<ResultColumn>& result_columns();
// As it is typed: "warp eff." is warp-eff.
std::string column_name(const std::string& heading);

struct TableChoice {
  std::vector<std::string> columns = {};  // empty for all
  std::vector<std::string> sort = {};     // with a - before those that fall
};

struct TableChoices {
  TableChoice asked = {};
  std::map<std::string, TableChoice> by_study = {};

  [[nodiscard]] TableChoice for_study(const std::string& study) const;
};

// --columns, --sort and --wide.
std::vector<Flag> with_table_flags(std::vector<Flag> flags);
Flag wide_flag();
// `studies` has each study's `columns` and `sort`, and `axes` those beyond the built-in ones.
// Throws InputError for a name that is no column.
TableChoices table_choices(const Arguments& arguments, const Json& studies,
                           const std::vector<std::string>& axes);

// Records that lack a value come last.
bool sorts_before(const Json& a, const Json& b, const std::vector<std::string>& sort);

}  // namespace mandelbench::cli
