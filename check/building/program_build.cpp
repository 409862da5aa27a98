#include "check/building/program_build.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <regex>
#include <set>
#include <utility>

#include "check/building/unit.hpp"
#include "check/building/virtual_build.hpp"
#include "source_headers.hpp"
#include "support/atomic_file.hpp"
#include "support/text.hpp"

namespace mandelbench::source {
namespace {

namespace fs = std::filesystem;

// GCC's -fsanitize-coverage=trace-cmp calls these.
constexpr const char* kComparisonHooks = R"(
void (*mb_compared)(const void* site, double left, double right, int bytes);
#define REAL(name, T) void __sanitizer_cov_trace_##name(T a, T b) { \
  if (mb_compared) mb_compared(__builtin_return_address(0), a, b, sizeof a); }
#define OTHER(name) void __sanitizer_cov_trace_##name(void) {}
REAL(cmpf, float) REAL(cmpd, double) OTHER(switch)
OTHER(cmp1) OTHER(cmp2) OTHER(cmp4) OTHER(cmp8)
OTHER(const_cmp1) OTHER(const_cmp2) OTHER(const_cmp4) OTHER(const_cmp8)
)";

// A buffer of OpenGL's becomes one of the device's.
std::string definition_for(const std::string& function) {
  const std::string allocate = "{ int cudaMalloc(void**, unsigned long); ";
  if (function == "cudaGraphicsResourceGetMappedPointer")
    return "(void** p, unsigned long* size) " + allocate +
           "return cudaMalloc(p, *size = 1 << 27); }";
  if (function == "cudaGLMapBufferObject")
    return "(void** p) " + allocate + "return cudaMalloc(p, 1 << 27); }";
  return "(void) { return 0; }";
}

class ProgramBuild {
 public:
  ProgramBuild(Source& source, Target target, fs::path folder)
      : source_(source), target_(target), folder_(std::move(folder)) {
    if (target.kind == Target::virtual_gpu) target_flags_ = virtual_flags(target.capability);
    if (target.kind == Target::card) target_flags_ = card_flags(target.capability);
    if (target.kind == Target::comparisons) target_flags_ = {"-fsanitize-coverage=trace-cmp"};
  }

  // Only the units whose text has changed.
  void compile() {
    const Words headers = write_copies(source_, folder_);
    objects_.clear();
    std::map<std::size_t, std::vector<std::size_t>> units;
    for (const std::size_t file : source_.units())
      units[one_cuda_unit_ && source_.files[file].language == Language::cuda ? source_.first : file]
          .push_back(file);
    for (const auto& [number, files] : units) {
      const Language language = source_.files[number].language;
      const fs::path unit = folder_ / fmt::format("unit-{}.{}", number,
                                                  language == Language::cuda ? "cu"
                                                  : language == Language::c  ? "c"
                                                                             : "cpp");
      std::string text = macros_of(source_) + std::to_string(files.size());
      for (const std::size_t file : source_.used(files)) text += source_.files[file].text;
      objects_.push_back(unit.string() + ".o");
      if (compiled_[number] == text) continue;
      write_atomically(unit, including(source_, files));
      Words target = target_flags_;
      std::erase_if(target, [](const std::string& word) { return word.ends_with(".o"); });
      try {
        run_compiler({compiler_for(language),
                      headers,
                      flags_for(language),
                      target,
                      {"-c", unit, "-o", objects_.back()}});
      } catch (const CompileError& error) {
        // A program that is written for -rdc calls device functions from file to file.
        if (error.output.find("Unresolved extern") == std::string::npos ||
            std::exchange(one_cuda_unit_, true))
          throw;
        return compile();
      }
      compiled_[number] = text;
    }
  }

  BuiltProgram link(bool fills_gaps) {
    Words more = flags_from("LDFLAGS");
    if (target_.kind == Target::card) {
      more.insert(more.end(),
                  {written("card_timer.cpp", kCardTimerSource), "-Xlinker=--wrap=cudaLaunchKernel",
                   "-Xlinker=--wrap=__cudaLaunchKernel"});
    }
    if (target_.kind == Target::comparisons) more.push_back(c_object("hooks", kComparisonHooks));
    if (fills_gaps)
      more.insert(more.end(),
                  {"-Xlinker", "--no-demangle", "-Xlinker", "--allow-multiple-definition"});
    BuiltProgram built{folder_ / "library.so"};
    const auto run = [&] {
      run_compiler({compiler_for(source_.language), flags_for(source_.language), objects_,
                    target_flags_, link_flags(source_, folder_), more});
    };
    try {
      run();
    } catch (const CompileError& error) {
      const std::regex undefined(R"(undefined (?:reference to|symbol:) \W*(\w+))");
      std::set<std::string> absent;
      for (std::sregex_iterator match(error.output.begin(), error.output.end(), undefined), end;
           match != end; ++match)
        absent.insert((*match)[1]);
      const bool needs_png =
          std::ranges::any_of(absent, [](auto& name) { return name.starts_with("png_"); });
      if (needs_png && !fills_gaps) return more.emplace_back("-lpng"), run(), built;
      if (!fills_gaps || absent.empty()) throw;
      std::string text;
      for (const std::string& name : absent) text += "long " + name + definition_for(name) + "\n";
      more.push_back(c_object("absent", text));
      built.absent_functions = {absent.begin(), absent.end()};
      run();
    }
    return built;
  }

 private:
  [[nodiscard]] bool is_cuda() const { return source_.language == Language::cuda; }
  [[nodiscard]] Words compiler_for(Language language) const {
    return find_compiler(is_cuda() ? Language::cuda : language);
  }
  // Host code around a kernel is built as nvcc would, with no optimization.
  [[nodiscard]] Words flags_for(Language language) const {
    return compile_flags(source_, language,
                         is_cuda()                     ? "-O0"
                         : target_.kind == Target::cpu ? "-O3"
                                                       : "-O1");
  }

  std::string written(const std::string& name, const std::string& text) const {
    write_atomically(folder_ / name, text);
    return folder_ / name;
  }

  std::string c_object(const std::string& name, const std::string& text) const {
    std::string object = folder_ / (name + ".o");
    run_compiler({compiler_for(Language::c),
                  is_cuda() ? Words{"-Xcompiler=-fPIC"} : Words{"-fPIC"},
                  {"-w", "-c", written(name + ".c", text), "-o", object}});
    return object;
  }

  Source& source_;
  Target target_;
  fs::path folder_;
  Words target_flags_, objects_;
  std::map<std::size_t, std::string> compiled_;
  bool one_cuda_unit_ = false;
};

}  // namespace

BuiltProgram build_program(Source& source, Target target, Mending mending, const fs::path& folder) {
  ProgramBuild build(source, target, folder);
  try {
    mend(source, mending, [&] { build.compile(); });
    return build.link(mending == Mending::any);
  } catch (const InputError& error) {
    if (target.kind == Target::virtual_gpu) explain_link_error(error);
    throw;
  }
}

}  // namespace mandelbench::source
