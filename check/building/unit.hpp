// The parts of a command that compiles a user's code. Copies of the files are included into units
// of ours. So no path, macro or call of the user's is on a command line, which nvcc hands to a
// shell.
#pragma once

#include "check/reading/source.hpp"

namespace mandelbench::source {

bool uses_openmp(const Source& source);

std::string macros_of(const Source& source);
// Writes the copies of all files to `folder`. Returns the flags that find any other headers.
Words write_copies(const Source& source, const std::filesystem::path& folder);
// The text of a unit: the source's macros, and then these files.
std::string including(const Source& source, const std::vector<std::size_t>& files);
// Each folder of headers is reached through a link in `folder`.
std::filesystem::path include_link(const std::filesystem::path& folder, std::size_t index);

// With CFLAGS or CXXFLAGS. `optimization` is for the host's code.
Words compile_flags(const Source& source, Language language, const char* optimization);
// For library.so in `folder`. Only what is used is kept, so only that has to be defined.
Words link_flags(const Source& source, const std::filesystem::path& folder);
// For a card of this compute capability. Throws InputError if nvcc cannot serve it.
Words card_flags(int capability);

}  // namespace mandelbench::source
