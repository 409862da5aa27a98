// Rows of pixels on their way from a kernel's layout to a file's.
#pragma once

#include "fractal/paint.hpp"
#include "render/image_writer.hpp"

namespace mandelbench {

// Averages squares of `factor` × `factor` pixels in linear light. `width` and `height` are those
// of the result, which may overwrite the source.
void downsample(const std::uint8_t* from, std::size_t channels, int factor, std::size_t width,
                std::size_t height, std::uint8_t* to);

// Whether a kernel's rows already are what the file wants.
bool same_rows(Layout layout, RowFormat format);
// `to` has the spec's row_bytes.
void convert_row(const std::uint8_t* from, Layout layout, const ImageSpec& spec, std::uint8_t* to);

}  // namespace mandelbench
