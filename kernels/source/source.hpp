// A user's kernel: the files, the call that draws its picture, and one value for each macro.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace mandelbench::source {

enum class Language : std::uint8_t { c, cpp, opencl, cuda };

struct Source {
  std::vector<std::filesystem::path> files;  // absolute
  std::vector<std::filesystem::path> includes;
  Language language;
  std::string call = {};
  std::map<std::string, std::string> defines = {};
};

// Throws InputError if a file or a folder cannot be read, or the languages do not go together.
Source source_from(const std::vector<std::string>& files, const std::vector<std::string>& includes);

// The user's own code with its own headers, as the compiler sees it.
std::string own_text(const Source& source);
// Whether a file defines this macro whatever it is given.
bool fixes_macro(const Source& source, const std::string& name);
// Changes with the files, and with the code of their own headers.
std::string hash_of(const Source& source);
// The compiler's name and version. OpenCL's is a part of the driver.
std::string compiler_of(const Source& source);

// Compiles a library that has `mb_entry`, or finds what it compiled before. Throws InputError with
// the compiler's line. CUDA's is for a card of this compute capability, or for the virtual GPU.
std::filesystem::path library_of(const Source& source, int capability, bool is_virtual);

// OpenCL C, with a kernel `mb_entry` that makes the call. Its reals are doubles if `wide`.
std::string opencl_program_of(const Source& source, bool wide);

}  // namespace mandelbench::source
