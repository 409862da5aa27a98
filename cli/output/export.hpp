// Results in the formats that `--out` and `show` write.
#pragma once

#include "cli/output/table_choice.hpp"
#include "harness/results/result_file.hpp"

namespace mandelbench::cli {

enum class ResultFormat : std::uint8_t { table, csv, markdown, json };

std::vector<std::string> format_names();
ResultFormat format_named(const std::string& name);
// CSV for .csv, Markdown for .md, and JSON for anything else.
ResultFormat format_for(const std::string& out);
// - or one of the system's names for it.
bool is_standard_output(const std::string& out);

std::string results_as(const ResultFile& file, ResultFormat format,
                       const TableChoices& choices = {}, TextStyle table_style = TextStyle::plain);

// `out` is a file's name, or standard output.
void check_destination(const std::string& out, bool overwrite);
// Without `overwrite`, it spares a file that has appeared since the check.
void write_output(const std::string& out, const std::string& text, bool overwrite = true);
inline void write_results(const std::string& out, const ResultFile& file, bool overwrite = true,
                          const TableChoices& choices = {}) {
  write_output(out, results_as(file, format_for(out), choices), overwrite);
}

}  // namespace mandelbench::cli
