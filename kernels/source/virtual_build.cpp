#include "kernels/source/virtual_build.hpp"

#include <fmt/format.h>

#include <regex>
#include <set>

#include "kernels/source/unit.hpp"
#include "simulator/ptx.hpp"
#include "source_headers.hpp"
#include "support/atomic_file.hpp"
#include "support/text.hpp"

namespace mandelbench::source {
namespace {

namespace fs = std::filesystem;

fs::path runtime_object() {
  const Words nvcc = find_compiler(Language::cuda);
  const std::string key =
      joined(nvcc, " ") + run_compiler({nvcc, {"--version"}}) + kDriverHeader + kRuntimeSource;
  return cached(key,
                [&](const fs::path& folder) {
                  create_directories(folder / "simulator/runtime");
                  write_atomically(folder / "simulator/runtime/driver.hpp", kDriverHeader);
                  write_atomically(folder / "cudart.cpp", kRuntimeSource);
                  run_compiler(
                      {nvcc,
                       {"-w", "-Xcompiler", "-fPIC,-fvisibility=hidden,-ffunction-sections,-g0",
                        "-I", folder, "-c", folder / "cudart.cpp", "-o", folder / "cudart.o"}});
                }) /
         "cudart.o";
}

}  // namespace

Words virtual_flags(int capability) {
  return {fmt::format("-arch=sm_{}", nearest_architecture(capability)),
          "-lineinfo",
          "-Xfatbin=-compress=false",
          "-Xcompiler=-g1",
          "-cudart=none",
          "--cudadevrt=none",
          "--no-device-link",
          "-Xlinker=-Bsymbolic",
          runtime_object()};
}

void explain_link_error(const InputError& error) {
  const std::string text = error.what();
  const std::regex missing(R"(undefined (?:reference to|symbol:) \W*(_*(?:cuda|cu[A-Z])\w+))");
  std::set<std::string> calls;
  for (std::sregex_iterator match(text.begin(), text.end(), missing), end; match != end; ++match)
    calls.insert((*match)[1]);
  if (!calls.empty())
    throw sim::Refusal("the virtual GPU lacks " + joined({calls.begin(), calls.end()}, ", "));
  if (text.find("separate compilation mode") != std::string::npos)
    throw sim::Refusal("the virtual GPU lacks dynamic parallelism");
  throw error;
}

fs::path build_program(const Source& source, int capability, const fs::path& folder) {
  const auto build = [&](bool one_cuda_unit) {
    std::map<fs::path, std::vector<fs::path>> units;
    for (const fs::path& file : source.files) {
      if (file.extension().string().find('h') != std::string::npos && source.files.size() > 1)
        continue;
      const Language language = language_of(file);
      const std::size_t number = one_cuda_unit && language == Language::cuda ? 0 : units.size() + 1;
      units[folder / fmt::format("unit-{}.{}", number,
                                 language == Language::cuda ? "cu"
                                 : language == Language::c  ? "c"
                                                            : "cpp")]
          .push_back(file);
    }
    Words words = include_flags(source, folder);
    for (const auto& [unit, files] : units) {
      write_atomically(unit, including(source, files));
      words.push_back(unit);
    }
    if (uses_openmp(source)) words.emplace_back("-Xcompiler=-fopenmp");
    in_either_standard(source, [&](const Words& standard) {
      run_compiler({find_compiler(Language::cuda),
                    standard,
                    {"-w", "-Xcompiler=-fPIC,-pthread"},
                    words,
                    virtual_flags(capability),
                    link_flags(source, folder),
                    flags_from("LDFLAGS")});
    });
  };
  try {
    try {
      build(false);
    } catch (const InputError& error) {
      // A program that is written for -rdc calls device functions from file to file.
      if (std::string_view(error.what()).find("Unresolved extern") == std::string_view::npos) throw;
      build(true);
    }
  } catch (const InputError& error) {
    explain_link_error(error);
  }
  return folder / "library.so";
}

}  // namespace mandelbench::source
