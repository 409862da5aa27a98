#include "variants/catalog.hpp"

#include <fmt/core.h>

#include "cpu/array.hpp"
#include "cpu/scalar.hpp"
#include "cpu/simd.hpp"
#include "kernels/general.hpp"
#include "variants/text.hpp"

namespace mandelbench {

// Each is defined in its kernel's file.
namespace gpu {
Program grid_program();
Program array_program();
Program complex_program();
Program tuned_program();
Program perturb_program();
}  // namespace gpu

namespace {

constexpr Shortcuts kScalarShortcuts{.bulbs = true, .cycles = true, .derivative = true};

std::string needs_bare_loop(const Case& item) {
  if (!gpu::needs_general_kernel(item.job)) return "";
  return item.variant->name + " has neither higher powers nor the layered coloring";
}

std::string block_above(const Case& item, std::uint32_t most_threads) {
  if (item.gpu.block <= most_threads) return "";
  return fmt::format("this kernel's registers allow at most {} threads a block", most_threads);
}

std::string simd_objection(const Case& item) {
  const cpu::VectorCode& code = cpu::vector_code(item.cpu.isa);
  if (item.job.view.power != 2 && item.cpu.interleave != code.power_interleave) {
    return fmt::format("higher powers are built for interleave {} only", code.power_interleave);
  }
  if (item.cpu.interleave <= code.most_interleave) return "";
  return fmt::format("this instruction set is built for interleave 1 to {}", code.most_interleave);
}

std::string grid_objection(const Case& item) {
  if (!gpu::needs_general_kernel(item.job)) return "";
  if (item.gpu.check_every != 1) return "higher powers and layered need check-every 1";
  if (item.gpu.tracing == gpu::Tracing::during && item.job.shortcuts != Shortcuts{}) {
    return "tracing during the count needs shortcuts none";
  }
  return block_above(item, gpu::kMostGeneralThreads);
}

std::string tuned_objection(const Case& item) {
  if (item.gpu.block % gpu::kWarpSize != 0) return "cuda-tuned needs blocks of whole warps";
  if (item.gpu.interleave == 3 || item.gpu.interleave > 4) {
    return "cuda-tuned is built for interleave 1, 2 and 4";
  }
  const std::string objection = needs_bare_loop(item);
  return objection.empty() ? block_above(item, gpu::kMostTunedThreads) : objection;
}

void add_cpu_variants(Catalog& catalog) {
  catalog.push_back(
      on_cpu({.name = "serial",
              .summary = "The plain loop, and the reference for everything else",
              .axes = {"precision", "arithmetic", "shortcuts", "epsilon", "layout", "coloring"},
              .shortcuts = kScalarShortcuts},
             cpu::scalar_kernel));
  catalog.push_back(on_cpu({.name = "tbb",
                            .summary = "The plain loop, with rows dealt to oneTBB's threads",
                            .axes = {"precision", "arithmetic", "shortcuts", "epsilon", "layout",
                                     "coloring", "threads", "partitioner", "grain"},
                            .shortcuts = kScalarShortcuts},
                           cpu::scalar_kernel));
  catalog.push_back(
      on_cpu({.name = "simd",
              .summary = "Highway vectors on TBB, with deferred tests and lane refill",
              .axes = {"precision",
                       "arithmetic",
                       "shortcuts",
                       "epsilon",
                       "layout",
                       "coloring",
                       "threads",
                       "isa",
                       "interleave",
                       {"check-every", "auto"},
                       "refill"},
              .shortcuts =
                  {.bulbs = true, .cycles = true, .mirror = true, .derivative = true, .fill = true},
              .objection = simd_objection,
              .nominal_step_ns = 0.25},
             cpu::simd_kernel));
  catalog.push_back(on_cpu({.name = "array",
                            .summary = "Whole-array code: every pixel takes every step",
                            .axes = {"precision", "arithmetic", "layout", "coloring", "threads"},
                            .objection = needs_bare_loop,
                            .nominal_step_ns = 30},
                           cpu::array_kernel));
  catalog.push_back({.name = "perturb",
                     .summary = "Deep zoom: offsets from an MPFR reference orbit, in vectors",
                     .axes = {"shortcuts", "tolerance", "layout", "coloring", "threads", "isa"},
                     .shortcuts = {.bla = true},
                     .nominal_step_ns = 2,
                     .perturbation = true,
                     .prepare = [](const RunnerRequest& request) {
                       const Case& item = request.item;
                       return cpu_runner(item,
                                         cpu::perturb_kernel(item.job, item.cpu, request.deep));
                     }});
}

void add_cuda_variants(Catalog& catalog) {
  catalog.push_back(on_gpu({.name = "cuda",
                            .summary = "A thread a pixel, or several in turn, in any launch shape",
                            .axes = {"precision",
                                     "arithmetic",
                                     "shortcuts",
                                     "epsilon",
                                     "layout",
                                     "coloring",
                                     "indexing",
                                     "block",
                                     "block-width",
                                     "unroll",
                                     "unroll-order",
                                     {"check-every", "1"},
                                     "tracing"},
                            .shortcuts = kScalarShortcuts,
                            .objection = grid_objection},
                           gpu::grid_program()));
  catalog.push_back(on_gpu({.name = "cuda-array",
                            .summary = "Whole-array code, a launch for each operation",
                            .axes = {"precision", "arithmetic", "layout", "coloring", "block"},
                            .objection = needs_bare_loop,
                            .nominal_step_ns = 200},
                           gpu::array_program()));
  catalog.push_back(on_gpu({.name = "cuda-complex",
                            .summary = "One element-wise function over an array of complex numbers",
                            .axes = {"precision", "arithmetic", "layout", "coloring", "block"},
                            .objection = needs_bare_loop},
                           gpu::complex_program()));
  catalog.push_back(on_gpu({.name = "cuda-tuned",
                            .summary = "Persistent warps on 8x4 tiles, with deferred tests",
                            .axes = {"precision",
                                     "arithmetic",
                                     "shortcuts",
                                     "layout",
                                     "coloring",
                                     {"block", "128"},
                                     {"interleave", "2"},
                                     {"check-every", "16"}},
                            .shortcuts = {.bulbs = true, .cycles = true},
                            .objection = tuned_objection},
                           gpu::tuned_program()));
  catalog.push_back(on_gpu(
      {.name = "cuda-perturb",
       .summary = "Deep zoom on the GPU, bit for bit as perturb",
       .axes = {"shortcuts",
                "tolerance",
                "layout",
                "coloring",
                {"indexing", "2d"},
                {"block", "128"},
                {"block-width", "8"}},
       .shortcuts = {.bla = true},
       .objection = [](const Case& item) { return block_above(item, gpu::kMostGeneralThreads); },
       .nominal_step_ns = 10},
      gpu::perturb_program()));
}

}  // namespace

Catalog builtin_catalog() {
  Catalog catalog;
  add_cpu_variants(catalog);
  add_cuda_variants(catalog);
  return catalog;
}

std::vector<std::string> variant_names(const Catalog& catalog) {
  std::vector<std::string> names;
  for (const Variant& variant : catalog) names.push_back(variant.name);
  return names;
}

const Variant& find_variant(const Catalog& catalog, std::string_view name) {
  return catalog[find_word("variant", name, variant_names(catalog))];
}

}  // namespace mandelbench
