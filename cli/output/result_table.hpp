// Records as tables, one for each study and picture, with the published figures beside them.
#pragma once

#include "cli/output/table_choice.hpp"
#include "harness/results/published.hpp"

namespace mandelbench::cli {

std::string results_table(const std::vector<Json>& records, const Published& published,
                          TextStyle style, bool name_best = true, const TableChoices& choices = {});
void print_results(const std::vector<Json>& records, const Published& published);
// For records with no times: each fault, and the outcomes by variant.
void print_tally(const std::vector<Json>& records);
// On standard error, each reason once.
void print_skipped(const std::vector<Json>& records);
std::string params_text(const Json& record);

}  // namespace mandelbench::cli
