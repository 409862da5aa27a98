#include "check/building/call_library.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <utility>

#include "check/building/mending.hpp"
#include "check/building/unit.hpp"
#include "check/building/virtual_build.hpp"
#include "check/reading/syntax.hpp"
#include "source_headers.hpp"
#include "support/atomic_file.hpp"
#include "support/digest.hpp"
#include "support/process.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace mandelbench::source {
namespace {

namespace fs = std::filesystem;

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

// A buffer of any type, for a loose call. Its start could pass for a palette.
constexpr const char* kSpare = R"(
struct MbSpare {
  operator void*() const {
    unsigned char* mb_bytes = 0;
    cudaMallocManaged(&mb_bytes, 1 << 26);
    for (int mb_i = 0; mb_i < 1 << 16; ++mb_i) mb_bytes[mb_i] = mb_i * 37 % 251;
    return mb_bytes;
  }
  template <class MbElement> operator MbElement*() const { return (MbElement*)operator void*(); }
};
)";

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
  // Other streams, and other calls, may have work under way that our timer does not see.
  return kSpare + text + call_of(source) + "mb->mb_error = cudaGetLastError();\n" +
         (is_one_launch(source.call)
              ? ""
              : "if (!mb->mb_error) mb->mb_error = cudaDeviceSynchronize();\n") +
         "mb->mb_error_text = cudaGetErrorString((cudaError_t)mb->mb_error);\n}\n";
}

// Returns the words of a command that compiles it.
Words write_unit(const Source& source, const fs::path& folder, const std::string& preamble = "") {
  const fs::path unit = folder / (source.language == Language::c     ? "unit.c"
                                  : source.language == Language::cpp ? "unit.cpp"
                                                                     : "unit.cu");
  std::vector<std::size_t> units = source.units();
  std::ranges::sort(units);
  write_atomically(unit, kCallHeader + preamble + including(source, units) + entry_of(source));
  Words words = find_compiler(source.language);
  for (const Words& more :
       {write_copies(source, folder), compile_flags(source, source.language, "-O3"), Words{unit}})
    words.insert(words.end(), more.begin(), more.end());
  words.emplace_back(source.language == Language::cuda ? "-Xcompiler=-fvisibility=hidden"
                                                       : "-fvisibility=hidden");
  return words;
}

struct Preprocessed {
  std::string whole;
  std::string own;  // the lines from the user's files
  std::string key;  // changes with anything that the compiler reads
};

// A line such as `# 12 "file" 3` says where the next lines are from.
void sort_lines(Preprocessed& text, const Source& source) {
  bool own = false;
  for (const std::string& line : split(text.whole, '\n')) {
    if (!line.starts_with("# ") || line.find('"') == std::string::npos) {
      (own ? text.own : text.key) += line + "\n";
      continue;
    }
    const fs::path file = line.substr(line.find('"') + 1, line.rfind('"') - line.find('"') - 1);
    own = std::ranges::count(source.files, file, &File::path) != 0;
  }
  // A fault's line and file are in the library too.
  for (const std::size_t file : source.used())
    text.key += source.files[file].path.string() + source.files[file].text;
  text.key += text.own;
  std::ifstream cpu("/proc/cpuinfo");
  for (std::string line; std::getline(cpu, line) && !line.empty();)
    text.key += line.starts_with("flags") || line.starts_with("Features") ? line : "";
}

const Preprocessed& preprocessed(Source source) {
  static std::map<std::string, Preprocessed> known;
  source.call.clear();
  const std::string name = macros_of(source) + hash_of(source);
  if (known.contains(name)) return known[name];
  const ScratchFolder scratch;
  const fs::path out = scratch.path() / "unit.i";
  // The guess at a call looks for these.
  const std::string kept_words =
      "#undef __global__\n#undef __device__\n#undef __host__\n#undef __launch_bounds__\n";
  run_compiler({write_unit(source, scratch.path(), kept_words), {"-E", "-o", out}});
  Preprocessed text{read_bytes(out, std::uintmax_t{256} << 20)};
  sort_lines(text, source);
  text.key += compiler_of(source) + joined(find_compiler(source.language), " ") +
              joined(compile_flags(source, source.language, ""), " ") +
              joined(link_flags(source, ""), " ") + joined(flags_from("NVCC_APPEND_FLAGS"), " ");
  return known[name] = text;
}

// A driver looks for headers in ways of its own, so each stands where it is included.
std::string with_headers(const Source& source, std::size_t file,
                         std::vector<std::size_t> around = {}) {
  const std::string name = source.files[file].path.filename();
  std::string text = fmt::format("#line 1 \"{}\"\n", name);
  around.push_back(file);
  int number = 0;
  for (const std::string& line : split(source.files[file].text, '\n')) {
    const auto header = std::ranges::find_if(source.files[file].headers, [&](std::size_t own) {
      return line.find(copy_name(own)) != std::string::npos;
    });
    ++number;
    if (header == source.files[file].headers.end()) {
      text += line + "\n";
    } else if (std::ranges::count(around, *header) == 0) {
      text += fmt::format("{}#line {} \"{}\"\n", with_headers(source, *header, around), number + 1,
                          name);
    }
  }
  return text;
}

}  // namespace

Source with_what_builds(Source source) {
  if (source.language == Language::opencl) return source;
  const ScratchFolder scratch;
  const std::string call = std::exchange(source.call, "");
  mend(source, Mending::if_missing, [&] {
    preprocessed(source);
    if (!source.missing_headers.empty())
      run_compiler({write_unit(source, scratch.path()), {"-c", "-o", scratch.path() / "unit.o"}});
  });
  source.call = call;
  return source;
}

const std::string& own_text(const Source& source) {
  if (source.language != Language::opencl) return preprocessed(source).own;
  static std::map<std::string, std::string> known;
  std::string& text = known[hash_of(source)] = "";
  for (const std::size_t unit : source.units()) text += with_headers(source, unit);
  return text;
}

bool fixes_macro(const Source& source, const std::string& name) {
  return std::ranges::any_of(source.used(), [&](std::size_t file) {
    const Syntax syntax(source.files[file].text);
    return std::ranges::any_of(syntax.root().all({"preproc_def"}), [&](Node macro) {
      return macro["name"].text() == name && !macro.enclosing({"preproc_if", "preproc_ifdef"});
    });
  });
}

std::string hash_of(const Source& source) {
  std::string text;
  for (const std::size_t file : source.used()) text += source.files[file].text;
  return digest(text);
}

bool is_one_launch(const std::string& call) {
  const Syntax syntax = Syntax::of_statements(call);
  const std::vector<Node> launches = syntax.root().all({"kernel_call_syntax"});
  return launches.size() == 1 && trimmed(call).starts_with(launches[0].parent().text()) &&
         trimmed(call).size() <= launches[0].parent().text().size() + 1 &&
         std::ranges::count(launches[0].children(), ",", &Node::text) < 3;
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
                                                         : card_flags(capability);
  const auto build = [&](const fs::path& folder) {
    Source own = source;
    mend(own, Mending::standard, [&] {
      run_compiler({write_unit(own, folder), target, link_flags(own, folder)});
    });
  };
  try {
    return cached("library " + joined(target, " ") + source.call + preprocessed(source).key,
                  build) /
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
