// Adds to a result file the fields that a report shows, since the plots read nothing else.
#pragma once

#include "harness/results/result_file.hpp"
#include "variants/catalog.hpp"

namespace mandelbench {

// Nothing for a record that gives no whole view, such as a published one, or one too slow to draw.
std::optional<View> drawable_view(const Json& record);

// Adds the published figures of the file's studies, and `published_row` to the records beside them.
void add_published(ResultFile& file);
// Adds `model_s`, the model's prediction, to measured GPU records.
void add_predictions(ResultFile& file, const Catalog& catalog);
// Adds `case_row`, which is equal for one case on several devices, and `automatic` where it is
// missing.
void add_case_rows(ResultFile& file);

// Each has a `label`, an `efficiency` and `rows` of idle steps per pixel.
Json idle_maps(const ResultFile& file, const Catalog& catalog);

}  // namespace mandelbench
