// Small pictures of the views in a result file, for its report.
#pragma once

#include <atomic>

#include "harness/results/result_file.hpp"
#include "variants/catalog.hpp"

namespace mandelbench {

// Each has a `label` and its PNG file as `png_hex`.
Json thumbnails(const ResultFile& file, const Catalog& catalog,
                const std::filesystem::path& scratch, const std::atomic<bool>* stop = nullptr);

}  // namespace mandelbench
