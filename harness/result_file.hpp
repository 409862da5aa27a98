// Result files. Fields that this version does not know are kept.
#pragma once

#include <filesystem>

#include "harness/json.hpp"

namespace mandelbench {

struct ResultFile {
  Json context = Json::object();
  // Only in a merged file: each part's context, which its records name by `context_index`.
  std::vector<Json> contexts;
  std::vector<Json> records;

  [[nodiscard]] const Json& context_of(const Json& record) const;
};

// Checks the type of every field that the commands rely on.
ResultFile parse_results(std::string text);
ResultFile read_results(const std::filesystem::path& path);
std::vector<ResultFile> read_all_results(const std::vector<std::string>& paths);

// A record a line, so that a change shows well in a diff.
std::string results_text(const ResultFile& file);

// Throws InputError if the file exists and `overwrite` is not set, or if it cannot be written.
void check_output(const std::filesystem::path& path, bool overwrite,
                  const char* remedies = "--force");

}  // namespace mandelbench
