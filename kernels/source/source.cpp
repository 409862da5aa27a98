// The user's files go into one unit, which ends with the call.
#include "kernels/source/source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <regex>
#include <set>

#include "kernels/source/source_text.hpp"
#include "kernels/source/unit.hpp"
#include "kernels/source/virtual_build.hpp"
#include "source_headers.hpp"
#include "support/atomic_file.hpp"
#include "support/digest.hpp"
#include "support/process.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace mandelbench::source {
namespace {

namespace fs = std::filesystem;

constexpr std::uintmax_t kMostBytes = std::uintmax_t{256} << 20;

// An OpenCL driver finds the headers itself, and does not tell which.
void protect_headers(const Source& source, const fs::path& file, std::set<fs::path>& seen) {
  const std::string text = text_of(file);
  const std::regex include(R"(#\s*include\s*["<]([^">\n]+))");
  std::vector<fs::path> folders = source.includes;
  folders.insert(folders.end(), {source.files[0].parent_path(), file.parent_path()});
  for (std::sregex_iterator match(text.begin(), text.end(), include), end; match != end; ++match) {
    for (const fs::path& folder : folders) {
      const fs::path header = folder / (*match)[1].str();
      if (is_regular_file(header) && seen.insert(canonical(header)).second)
        protect_headers(source, header, seen);
    }
  }
}

// The user's files may have macros with the names that a call has.
std::string freed_names(const Source& source) {
  std::string text;
  for (const std::string& name :
       split("out W H N R R2 xmin xmax ymin ymax cx cy span step re im grid block", ' '))
    text += source.defines.contains(name)
                ? fmt::format("#pragma push_macro(\"{0}\")\n#undef {0}\n", name)
                : "#undef " + name + "\n";
  return text;
}

std::string call_of(const Source& source) {
  std::string text;
  for (const auto& define : source.defines) text += "#pragma pop_macro(\"" + define.first + "\")\n";
  return text + "#line 1 \"--call\"\n{ " + source.call + "\n; }\n";
}

std::string entry_of(const Source& source) {
  const bool is_c = source.language == Language::c;
  std::string text = freed_names(source) + (is_c ? "" : "extern \"C\" ") + R"(
__attribute__((visibility("default"))) void mb_entry(struct MbCall* mb) {
  const int W = mb->mb_width, H = mb->mb_height, N = mb->mb_limit;
  const double R = mb->mb_radius, R2 = R * R, xmin = mb->mb_xmin, xmax = mb->mb_xmax;
  const double ymin = mb->mb_ymin, ymax = mb->mb_ymax, cx = mb->mb_cx, cy = mb->mb_cy;
  const double span = mb->mb_span, step = mb->mb_step;
)";
  text += is_c ? "void* out = mb->mb_out; const double *re = mb->mb_re, *im = mb->mb_im;\n"
               : "const MbOut out{mb}; const MbTable re{mb->mb_re, mb->mb_re32, mb->mb_host_re}, "
                 "im{mb->mb_im, mb->mb_im32, mb->mb_host_im};\n";
  if (source.language != Language::cuda) return text + call_of(source) + "}\n";
  text +=
      "const dim3 grid(mb->mb_grid[0], mb->mb_grid[1]), block(mb->mb_block[0], mb->mb_block[1]);\n";
  return text + call_of(source) +
         "mb->mb_error = cudaGetLastError();\nmb->mb_error_text = "
         "cudaGetErrorString((cudaError_t)mb->mb_error);\n}\n";
}

// Returns the unit and the flags that find its headers.
Words write_unit(const Source& source, const fs::path& folder, const std::string& preamble = "") {
  const fs::path unit = folder / (source.language == Language::c     ? "unit.c"
                                  : source.language == Language::cpp ? "unit.cpp"
                                                                     : "unit.cu");
  write_atomically(unit,
                   kCallHeader + preamble + including(source, source.files) + entry_of(source));
  Words words = include_flags(source, folder);
  words.push_back(unit);
  return words;
}

Words host_flags(const Source& source) {
  Words flags{
      "-O3",     "-w", "-fPIC", "-fvisibility=hidden", "-ffunction-sections", "-fdata-sections",
      "-pthread"};
#if defined(__x86_64__) || defined(__aarch64__)
  flags.emplace_back("-march=native");
#endif
  if (uses_openmp(source)) flags.emplace_back("-fopenmp");
  if (source.language == Language::cuda) return {"-w", "-Xcompiler", joined(flags, ",")};
  const Words own = flags_from(source.language == Language::c ? "CFLAGS" : "CXXFLAGS");
  flags.insert(flags.end(), own.begin(), own.end());
  return flags;
}

struct Preprocessed {
  std::string whole;
  std::string own;  // the lines from the user's files
  std::string key;  // changes with anything that the compiler reads
};

// A line such as `# 12 "file" 3` says where the next lines are from, and a 3 marks the system's.
void sort_lines(Preprocessed& text, const fs::path& scratch) {
  std::set<std::string> own_files;
  std::string toolkit = "none";
  bool own = false;
  for (const std::string& line : split(text.whole, '\n')) {
    if (!line.starts_with("# ") || line.find('"') == std::string::npos) {
      (own ? text.own : text.key) += line + "\n";
      continue;
    }
    const fs::path file = line.substr(line.find('"') + 1, line.rfind('"') - line.find('"') - 1);
    if (file.filename() == "cuda_runtime.h") toolkit = file.parent_path();
    const bool system = line.find('3', line.rfind('"')) != std::string::npos;
    own = own_files.contains(file) ||
          (!system && file.is_absolute() && file.parent_path() != scratch &&
           !file.string().starts_with(toolkit) && is_regular_file(file));
    if (own && own_files.insert(file).second) text.key += text_of(file);
  }
  text.key += text.own;
  std::ifstream cpu("/proc/cpuinfo");
  for (std::string line; std::getline(cpu, line) && !line.empty();)
    text.key += line.starts_with("flags") || line.starts_with("Features") ? line : "";
}

const Preprocessed& preprocessed(const Source& source) {
  static std::map<std::string, Preprocessed> known;
  const std::string name =
      fmt::format("{} {} {}", source.files[0].string(), macros_of(source), source.call);
  if (known.contains(name)) return known[name];
  const ScratchFolder scratch;
  const fs::path out = scratch.path() / "unit.i";
  // The guess at a call looks for these.
  const std::string kept_words =
      "#undef __global__\n#undef __device__\n#undef __host__\n#undef __launch_bounds__\n";
  run_compiler({find_compiler(source.language),
                {"-E", "-o", out},
                write_unit(source, scratch.path(), kept_words),
                host_flags(source)});
  Preprocessed text{read_bytes(out, kMostBytes)};
  sort_lines(text, scratch.path());
  text.key += compiler_of(source) + joined(find_compiler(source.language), " ") +
              joined(host_flags(source), " ") + joined(link_flags(source, ""), " ") +
              joined(flags_from("NVCC_APPEND_FLAGS"), " ");
  return known[name] = text;
}

}  // namespace

Source source_from(const std::vector<std::string>& files,
                   const std::vector<std::string>& includes) {
  Source source{{}, {}, Language::c};
  std::set<bool> is_opencl;
  for (const fs::path file : files) {
    source.files.push_back(absolute(file).lexically_normal());
    if (source.files.back().string().find_first_of("\"\\\n") != std::string::npos)
      throw InputError(
          in_quotes(file.string()) +
          ": a compiler cannot include a path with a quote, a backslash or a line end");
    source.language = std::max(source.language, language_of(file));
    if (file.extension() != ".h") is_opencl.insert(language_of(file) == Language::opencl);
  }
  if (is_opencl.size() > 1) throw InputError("give an OpenCL kernel without its host program");
  for (const fs::path include : includes) {
    if (!is_directory(include))
      throw InputError("include: " + in_quotes(include.string()) + " is not a folder");
    source.includes.push_back(absolute(include));
  }
  std::set<fs::path> seen;
  for (const fs::path& file : source.files) {
    if (source.language == Language::opencl) protect_headers(source, file, seen);
  }
  return source;
}

std::string own_text(const Source& source) {
  if (source.language != Language::opencl) {
    Source bare = source;
    bare.call.clear();
    return preprocessed(bare).own;
  }
  std::string text;
  for (const fs::path& file : source.files)
    text += fmt::format("#line 1 \"{}\"\n{}\n", file.filename().string(), text_of(file));
  return text;
}

bool fixes_macro(const Source& source, const std::string& name) {
  const std::regex defined("(^|\n)[ \t]*#[ \t]*define[ \t]+" + name + "\\b");
  const std::regex guarded("(ifn?def[ \t]+|defined[ \t(]*)" + name + "\\b");
  return std::ranges::any_of(source.files, [&](const fs::path& file) {
    const std::string text = text_of(file);
    return std::regex_search(text, defined) && !std::regex_search(text, guarded);
  });
}

std::string hash_of(const Source& source) {
  std::string text = own_text(source);
  for (const fs::path& file : source.files) text += text_of(file);
  return digest(text);
}

std::string compiler_of(const Source& source) {
  if (source.language == Language::opencl) return "the OpenCL driver";
  const std::string version = run_compiler({find_compiler(source.language), {"--version"}});
  const std::size_t number = version.find(", V");
  return source.language == Language::cuda && number != std::string::npos
             ? "nvcc " + split(version.substr(number + 3), '\n')[0]
             : split(version, '\n')[0];
}

fs::path library_of(const Source& source, int capability, bool is_virtual) {
  const Words target = source.language != Language::cuda ? Words()
                       : is_virtual                      ? virtual_flags(capability)
                                    : Words{fmt::format("-arch=sm_{}", capability)};
  const auto build = [&](const fs::path& folder) {
    const Words unit = write_unit(source, folder);
    in_either_standard(source, [&](const Words& standard) {
      run_compiler({find_compiler(source.language), standard, unit, target, host_flags(source),
                    link_flags(source, folder)});
    });
  };
  try {
    return cached("library " + joined(target, " ") + preprocessed(source).key, build) /
           "library.so";
  } catch (const InputError& error) {
    if (is_virtual) explain_link_error(error);
    throw;
  }
}

std::string opencl_program_of(const Source& source, bool wide) {
  const char* real = wide ? "double" : "float";
  return fmt::format(R"({1}{2}{3}{4}
kernel void mb_entry(global uchar* mb_image, ulong mb_offset, global {0}* re, global {0}* im, int W, int H, int N,
    {0} R, {0} xmin, {0} xmax, {0} ymin, {0} ymax, {0} cx, {0} cy, {0} span, {0} step) {{
  global void* out = mb_image + mb_offset;
  const {0} R2 = R * R;
{5}}}
)",
                     real, wide ? "#pragma OPENCL EXTENSION cl_khr_fp64 : enable\n" : "",
                     macros_of(source), own_text(source), freed_names(source), call_of(source));
}

}  // namespace mandelbench::source
