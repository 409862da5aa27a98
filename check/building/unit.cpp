#include "check/building/unit.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "check/reading/syntax.hpp"
#include "support/atomic_file.hpp"
#include "support/text.hpp"

namespace mandelbench::source {
namespace {

namespace fs = std::filesystem;

// What a missing library or another compiler would have brought along: the standard headers, and
// the names of plain types.
std::string stand_ins(const Source& source, bool is_c) {
  std::string text =
      "#include <math.h>\n#include <stdint.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include "
      "<string.h>\n"
      "#define __declspec(x)\n#define __stdcall\n#define __cdecl\n#define __int64 long long\n";
  Names names, own;
  for (const std::size_t file : source.used()) {
    const Syntax syntax(source.files[file].text);
    names.merge(syntax.root().names()), own.merge(syntax.own_types());
  }
  for (const auto& [header, users] : {std::pair{"vector", "vector"},
                                      {"string", "string"},
                                      {"iostream", "cout cerr"},
                                      {"chrono", "chrono"},
                                      {"algorithm", "clamp swap min_element"},
                                      {"memory", "unique_ptr shared_ptr"},
                                      {"array", "array"},
                                      {"cassert", "assert"}}) {
    if (!is_c &&
        std::ranges::any_of(split(users, ' '), [&](auto& name) { return names.contains(name); }))
      text += fmt::format("#include <{}>\n", header);
  }
  for (const auto& [type, aliases] :
       {std::pair{"unsigned char", "Uint8 GLubyte BYTE UINT8 uchar png_byte"},
        {"unsigned short", "Uint16 GLushort WORD"},
        {"unsigned", "Uint32 GLuint GLenum DWORD UINT UINT32 COLORREF"},
        {"int", "Sint32 GLint GLsizei BOOL LONG"},
        {"float", "GLfloat"},
        {"double", "GLdouble"},
        {"unsigned char*", "png_bytep"}}) {
    for (const std::string& alias : split(aliases, ' ')) {
      if (!names.contains(alias) || own.contains(alias) || source.missing_headers.empty()) continue;
      text += fmt::format("typedef {} {};\n", type, alias);
      if (!is_c && names.contains("sf"))
        text += fmt::format("namespace sf {{ using ::{}; }}\n", alias);
    }
  }
  return text;
}

}  // namespace

std::string macros_of(const Source& source) {
  std::string text;
  for (const auto& [name, value] : source.defines)
    text += fmt::format("#define {} {}\n", name, value);
  return text;
}

bool uses_openmp(const Source& source) {
  return std::ranges::any_of(source.used(), [&](std::size_t file) {
    const Syntax syntax(source.files[file].text);
    return std::ranges::any_of(syntax.root().all({"preproc_call", "preproc_include"}),
                               [](Node own) {
                                 return trimmed(own["argument"].text()).starts_with("omp ") ||
                                        own["path"].text().find("omp.h") == 1;
                               });
  });
}

std::string including(const Source& source, const std::vector<std::size_t>& files) {
  // CUDA 13 dropped this name, which many courses still teach.
  std::string text = source.language == Language::cuda
                         ? "#define cudaThreadSynchronize cudaDeviceSynchronize\n"
                         : "";
  const bool is_c = std::ranges::all_of(
      files, [&](std::size_t file) { return source.files[file].language == Language::c; });
  if (source.is_lenient) text += stand_ins(source, is_c);
  text += macros_of(source);
  for (const std::size_t file : files) text += "#include \"" + copy_name(file) + "\"\n";
  return text;
}

fs::path include_link(const fs::path& folder, std::size_t index) {
  return folder / fmt::format("include-{}", index);
}

Words write_copies(const Source& source, const fs::path& folder) {
  for (const std::size_t file : source.used()) {
    const File& own = source.files[file];
    write_atomically(folder / copy_name(file),
                     fmt::format("#line 1 \"{}\"\n{}\n", own.path.string(), own.text));
  }
  Words flags;
  for (const fs::path& include : source.includes) {
    const fs::path link = include_link(folder, flags.size());
    if (!is_symlink(link)) create_directory_symlink(include, link);
    flags.push_back("-I" + link.string());
  }
  return flags;
}

Words compile_flags(const Source& source, Language language, const char* optimization) {
  Words flags{optimization, "-w", "-fPIC", "-ffunction-sections", "-fdata-sections", "-pthread"};
#if defined(__x86_64__) || defined(__aarch64__)
  flags.emplace_back("-march=native");
#endif
  if (uses_openmp(source)) flags.emplace_back("-fopenmp");
  const bool is_newer = source.is_lenient && language != Language::c;
  if (is_newer) flags.emplace_back("-fpermissive");
  if (source.language == Language::cuda) {
    flags = {"-w", "-Xcompiler", joined(flags, ",")};
    if (is_newer)
      flags.insert(flags.end(), {"-std=c++20", "--expt-relaxed-constexpr", "--extended-lambda"});
    return flags;
  }
  if (is_newer) flags.emplace_back("-std=gnu++20");
  std::ranges::copy(flags_from(language == Language::c ? "CFLAGS" : "CXXFLAGS"),
                    std::back_inserter(flags));
  return flags;
}

Words link_flags(const Source& source, const fs::path& folder) {
  Words flags{"-shared",        "-Xlinker", "--gc-sections",       "-Xlinker",
              "--no-undefined", "-o",       folder / "library.so", "-lm"};
  if (source.language != Language::cuda)
    std::ranges::copy(flags_from("LDFLAGS"), std::back_inserter(flags));
  return flags;
}

// A card that is newer than nvcc gets PTX for the newest that nvcc knows.
Words card_flags(int capability) {
  const int nearest = nearest_architecture(capability);
  if (nearest > capability)
    throw InputError(fmt::format(
        "{} builds for sm_{} and later, and this card is sm_{}; name an older nvcc in CUDACXX",
        find_compiler(Language::cuda)[0], nearest, capability));
  return {fmt::format("-arch=sm_{}", nearest)};
}

}  // namespace mandelbench::source
