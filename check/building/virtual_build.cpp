#include "check/building/virtual_build.hpp"

#include <fmt/format.h>

#include <regex>
#include <set>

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

}  // namespace mandelbench::source
