#include "kernels/source/unit.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "kernels/source/source_text.hpp"
#include "support/atomic_file.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace mandelbench::source {

namespace fs = std::filesystem;

std::string text_of(const fs::path& file) {
  protect_input(file);
  return in_context(file, [&] { return read_text(file, std::uintmax_t{256} << 20); });
}

Language language_of(const fs::path& file) {
  const std::string text = text_of(file);
  const std::string ending = lowercase(file.extension().string());
  if (ending == ".cu" || ending == ".cuh" || mentions(text, "__global__")) return Language::cuda;
  if (ending == ".cl" || ending == ".ocl") return Language::opencl;
  if (file.extension() == ".c" || ending == ".h") return Language::c;
  for (const char* known : {".cpp", ".cc", ".cxx", ".c++", ".c", ".hpp", ".hh"}) {
    if (ending == known) return Language::cpp;
  }
  throw InputError(file.filename().string() + ": a kernel's file ends in .cu, .cl, .c or .cpp");
}

std::string macros_of(const Source& source) {
  std::string text;
  for (const auto& [name, value] : source.defines)
    text += fmt::format("#define {} {}\n", name, value);
  return text;
}

bool uses_openmp(const Source& source) {
  return std::ranges::any_of(source.files, [](const fs::path& file) {
    const std::string text = text_of(file);
    return text.find("pragma omp") != std::string::npos || text.find("omp.h") != std::string::npos;
  });
}

std::string including(const Source& source, const std::vector<fs::path>& files) {
  // CUDA 13 dropped this name, which many courses still teach.
  std::string text = source.language == Language::cuda
                         ? "#define cudaThreadSynchronize cudaDeviceSynchronize\n"
                         : "";
  text += macros_of(source);
  for (const fs::path& file : files) text += "#include \"" + file.string() + "\"\n";
  return text;
}

fs::path include_link(const fs::path& folder, std::size_t index) {
  return folder / fmt::format("include-{}", index);
}

Words include_flags(const Source& source, const fs::path& folder) {
  Words flags;
  for (const fs::path& include : source.includes) {
    const fs::path link = include_link(folder, flags.size());
    if (!is_symlink(link)) create_directory_symlink(include, link);
    flags.push_back("-I" + link.string());
  }
  return flags;
}

Words link_flags(const Source& source, const fs::path& folder) {
  Words flags{"-shared",        "-Xlinker", "--gc-sections",       "-Xlinker",
              "--no-undefined", "-o",       folder / "library.so", "-lm"};
  if (source.language == Language::cuda) return flags;
  const Words own = flags_from("LDFLAGS");
  flags.insert(flags.end(), own.begin(), own.end());
  return flags;
}

void in_either_standard(const Source& source, const std::function<void(const Words&)>& compile) {
  try {
    compile({});
  } catch (const InputError& first) {
    const std::string text = first.what();
    const bool compiled = text.find("undefined reference") != std::string::npos ||
                          text.find("Unresolved extern") != std::string::npos;
    if (source.language == Language::c || compiled) throw;
    try {
      compile(source.language == Language::cuda ? Words{"-std=c++20", "--expt-relaxed-constexpr"}
                                                : Words{"-std=gnu++20"});
    } catch (const InputError&) {
      throw first;
    }
  }
}

}  // namespace mandelbench::source
