// Tells a picture that `render` wrote, in any release, from any other file.
#pragma once

#include <filesystem>

namespace mandelbench {

// Only a PNG carries a mark. The other formats count as ours if their header is, byte for byte,
// one that we write.
bool is_own_picture(const std::filesystem::path& path);

}  // namespace mandelbench
