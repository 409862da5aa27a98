// The user's files are included, unchanged, into one unit that ends with the call. So no path,
// macro or call of the user's is ever on a command line, which nvcc would hand to a shell.
#include "kernels/source/source.hpp"

#include <fmt/format.h>

#include <fstream>
#include <regex>
#include <set>

#include "kernels/source/source_text.hpp"
#include "kernels/source/toolchain.hpp"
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

std::string text_of(const fs::path& file) {
  protect_input(file);
  return in_context(file, [&] { return read_text(file, kMostBytes); });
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

std::string macros_of(const Source& source) {
  std::string text;
  for (const auto& [name, value] : source.defines)
    text += fmt::format("#define {} {}\n", name, value);
  return text;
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

std::string entry_of(const Source& source, bool on_host) {
  const bool is_c = source.language == Language::c;
  std::string text = freed_names(source) + (is_c ? "" : "extern \"C\" ") + R"(
__attribute__((visibility("default"))) void mb_entry(struct MbCall* mb) {
  const int W = mb->mb_width, H = mb->mb_height, N = mb->mb_limit;
  const double R = mb->mb_radius, R2 = R * R, xmin = mb->mb_xmin, xmax = mb->mb_xmax;
  const double ymin = mb->mb_ymin, ymax = mb->mb_ymax, cx = mb->mb_cx, cy = mb->mb_cy;
  const double span = mb->mb_span, step = mb->mb_step;
)";
  text += is_c ? "void* out = mb->mb_out; const double *re = mb->mb_re, *im = mb->mb_im;\n"
               : "const MbOut out{mb}; const MbTable re{mb->mb_re, mb->mb_re32}, im{mb->mb_im, "
                 "mb->mb_im32};\n";
  if (source.language != Language::cuda) return text + call_of(source) + "}\n";
  text +=
      "const dim3 grid(mb->mb_grid[0], mb->mb_grid[1]), block(mb->mb_block[0], mb->mb_block[1]);\n";
  if (on_host) return text + "mb_running_call = mb;\n" + call_of(source) + "}\n";
  return text + call_of(source) +
         "mb->mb_error = cudaGetLastError();\nmb->mb_error_text = "
         "cudaGetErrorString((cudaError_t)mb->mb_error);\n}\n";
}

// Returns the unit and the flags that find its headers.
Words write_unit(const Source& source, const fs::path& folder, bool on_host) {
  std::string text = kCallHeader;
  if (source.language == Language::cuda && on_host) text += kCudaOnHostHeader;
  // CUDA 13 dropped this name, which many courses still teach.
  if (source.language == Language::cuda)
    text += "#define cudaThreadSynchronize cudaDeviceSynchronize\n";
  text += macros_of(source);
  for (const fs::path& file : source.files) text += "#include \"" + file.string() + "\"\n";
  const fs::path unit = folder / (source.language == Language::c ? "unit.c"
                                  : on_host                      ? "unit.cpp"
                                                                 : "unit.cu");
  write_atomically(unit, text + entry_of(source, on_host));
  Words words{unit};
  for (const fs::path& include : source.includes) {
    const fs::path link = folder / fmt::format("include-{}", words.size());
    create_directory_symlink(include, link);
    words.push_back("-I" + link.string());
  }
  return words;
}

Words host_flags(const Source& source, const Words& more = {}) {
  Words flags{
      "-O3",     "-w", "-fPIC", "-fvisibility=hidden", "-ffunction-sections", "-fdata-sections",
      "-pthread"};
#if defined(__x86_64__) || defined(__aarch64__)
  flags.emplace_back("-march=native");
#endif
  const auto threaded = [](const fs::path& file) {
    const std::string text = text_of(file);
    return text.find("pragma omp") != std::string::npos || text.find("omp.h") != std::string::npos;
  };
  if (std::ranges::any_of(source.files, threaded)) flags.emplace_back("-fopenmp");
  flags.insert(flags.end(), more.begin(), more.end());
  if (source.language == Language::cuda) return {"-w", "-Xcompiler", joined(flags, ",")};
  const Words own = flags_from(source.language == Language::c ? "CFLAGS" : "CXXFLAGS");
  flags.insert(flags.end(), own.begin(), own.end());
  return flags;
}

// Only what the call needs is kept, so only that has to be defined.
Words link_flags(const Source& source, const fs::path& folder) {
  Words flags{"-shared",        "-Xlinker", "--gc-sections",       "-Xlinker",
              "--no-undefined", "-o",       folder / "library.so", "-lm"};
  if (source.language == Language::cuda) return flags;
  const Words own = flags_from("LDFLAGS");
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
  run_compiler({find_compiler(source.language),
                {"-E", "-o", out},
                write_unit(source, scratch.path(), true),
                host_flags(source)});
  Preprocessed text{read_bytes(out, kMostBytes)};
  sort_lines(text, scratch.path());
  text.key += compiler_of(source) + joined(find_compiler(source.language), " ") +
              joined(host_flags(source), " ") + joined(link_flags(source, ""), " ") +
              joined(flags_from("NVCC_APPEND_FLAGS"), " ");
  return known[name] = text;
}

// The compiler's usual standard first. If C++20 does no better, the first error is the one to show.
void in_either_standard(const Source& source, const std::function<void(const Words&)>& compile) {
  try {
    compile({});
  } catch (const InputError& first) {
    if (source.language == Language::c) throw;
    try {
      compile(source.language == Language::cuda ? Words{"-std=c++20", "--expt-relaxed-constexpr"}
                                                : Words{"-std=gnu++20"});
    } catch (const InputError&) {
      throw first;
    }
  }
}

void build_for_executor(const Source& source, const fs::path& folder, const Words& unit,
                        const Words& standard) {
  const Words nvcc = find_compiler(source.language);
  const fs::path plain = folder / "host.cpp";
  run_compiler({nvcc, {"-E", "-o", plain}, unit, standard, host_flags(source)});
  write_atomically(plain, for_the_host(read_bytes(plain, kMostBytes)));
  // nvcc contracts by default, and a strict standard would keep its host compiler from that.
  run_compiler({nvcc,
                {"-cudart=none", "--no-device-link", plain},
                standard,
                host_flags(source, {"-ffp-contract=fast", "-fpreprocessed", "-fpermissive"}),
                link_flags(source, folder)});
  remove(plain);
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

fs::path library_of(const Source& source, int capability) {
  const bool on_host = capability == 0;
  return cached(fmt::format("library {} {}", capability, preprocessed(source).key),
                [&](const fs::path& folder) {
                  const Words unit = write_unit(source, folder, on_host);
                  in_either_standard(source, [&](const Words& standard) {
                    if (source.language == Language::cuda && on_host)
                      return build_for_executor(source, folder, unit, standard);
                    run_compiler({find_compiler(source.language), standard,
                                  on_host ? Words() : Words{fmt::format("-arch=sm_{}", capability)},
                                  unit, host_flags(source), link_flags(source, folder)});
                  });
                }) /
         "library.so";
}

fs::path ptx_of(const Source& source) {
  return cached("ptx " + preprocessed(source).key,
                [&](const fs::path& folder) {
                  Words nvcc = find_compiler(source.language);
                  nvcc.insert(nvcc.end(), {"-w", "-arch=sm_75"});
                  const Words unit = write_unit(source, folder, false);
                  in_either_standard(source, [&](const Words& standard) {
                    run_compiler({nvcc,
                                  standard,
                                  unit,
                                  host_flags(source),
                                  {"-ptx", "-o", folder / "kernel.ptx"}});
                  });
                  write_atomically(folder / "kernel.log",
                                   run_compiler({nvcc,
                                                 {"-cubin", "-Xptxas=-v", folder / "kernel.ptx",
                                                  "-o", folder / "kernel.cubin"}}));
                }) /
         "kernel.ptx";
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
