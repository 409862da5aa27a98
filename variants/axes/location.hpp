// Location files: a view and its coloring, as JSON or inside a PNG.
#pragma once

#include <filesystem>

#include "variants/selection.hpp"

namespace mandelbench {

// The keyword of the PNG text chunk that holds a picture's location.
inline constexpr const char* kLocationChunk = "mandelbench";

// The axes that give this case's view and coloring.
Selection select_picture(const Case& item);
std::string location_json(const Case& item);
// Whether the file is as `location_json` lays one out, and so not a study or a person's own.
bool is_own_location(const std::filesystem::path& path);

// The file's settings, overridden by `top`. It may also be a .kfr or a .f3.toml file.
Selection read_location(const std::filesystem::path& path, const Selection& top = {});
// The same, with the warnings handed over and not printed.
Selection read_location(const std::filesystem::path& path, const Selection& top,
                        std::vector<std::string>& warnings);
Selection parse_location(const std::string& json_text);

}  // namespace mandelbench
