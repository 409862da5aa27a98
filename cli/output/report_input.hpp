// Gathers all that a report shows into one result file, since the plots read nothing else.
#pragma once

#include "cli/command.hpp"
#include "harness/results/result_file.hpp"

namespace mandelbench::cli {

// Adds the published figures of the file's studies, and `published_row` to the records beside them.
void add_published(ResultFile& file);
// Adds `model_s`, the model's prediction, to measured GPU records.
void add_predictions(ResultFile& file, const Catalog& catalog);

// Each has a `label` and its PNG file as `png_hex`.
Json thumbnails(const ResultFile& file, const Catalog& catalog,
                const std::filesystem::path& scratch, const std::atomic<bool>* stop = nullptr);
// Each has a `label`, an `efficiency` and `rows` of idle steps per pixel.
Json idle_maps(const ResultFile& file, const Catalog& catalog);

// Adds `case_row`, which is equal for one case on several devices, and `automatic` where it is
// missing.
void add_case_rows(ResultFile& file);

}  // namespace mandelbench::cli
