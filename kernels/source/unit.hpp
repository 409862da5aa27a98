// The parts of a command that compiles a user's files. They are included, unchanged, into units of
// ours. So no path, macro or call of the user's is on a command line, which nvcc hands to a shell.
#pragma once

#include "kernels/source/toolchain.hpp"

namespace mandelbench::source {

std::string text_of(const std::filesystem::path& file);
Language language_of(const std::filesystem::path& file);
bool uses_openmp(const Source& source);

std::string macros_of(const Source& source);
// The text of a unit: the source's macros, and then these files.
std::string including(const Source& source, const std::vector<std::filesystem::path>& files);
// Each folder of headers is reached through a link in `folder`.
std::filesystem::path include_link(const std::filesystem::path& folder, std::size_t index);
Words include_flags(const Source& source, const std::filesystem::path& folder);
// For library.so in `folder`. Only what is used is kept, so only that has to be defined.
Words link_flags(const Source& source, const std::filesystem::path& folder);

// The compiler's usual standard first. If C++20 does no better, the first error is the one to show.
void in_either_standard(const Source& source, const std::function<void(const Words&)>& compile);

}  // namespace mandelbench::source
