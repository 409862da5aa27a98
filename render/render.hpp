// A picture into a file. Bands are computed and encoded in a pipeline, so memory does not grow
// with the height.
#pragma once

#include <filesystem>

#include "render/image_writer.hpp"
#include "variants/selection.hpp"

namespace mandelbench {

struct RenderOptions {
  int quality = 90;
  std::uint32_t band_rows = 0;  // 0 chooses
  std::function<void(double share_done)> progress = nullptr;
};

// Adds the layout and the coloring that the format needs, where the selection leaves them open.
Selection for_format(Selection selection, Format format);

// Returns false, with an existing file untouched, if the job was stopped.
bool render_file(const Case& item, Devices& devices, const std::filesystem::path& path,
                 const RenderOptions& options = {});

}  // namespace mandelbench
