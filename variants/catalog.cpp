#include "variants/catalog.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "cpu/array.hpp"
#include "cpu/scalar.hpp"
#include "cpu/simd.hpp"
#include "kernels/opencl/opencl.hpp"
#include "support/text.hpp"
#include "variants/axes/own_axis.hpp"
#include "variants/kernel_choice.hpp"
#include "variants/ladders.hpp"

namespace mandelbench {
namespace {

constexpr Shortcuts kScalarShortcuts{.bulbs = true, .cycles = true, .derivative = true};

// Names between spaces. NAME=VALUE gives the variant a default of its own.
std::vector<AxisUse> axes(const std::string& names) {
  std::vector<AxisUse> uses;
  for (const std::string& name : split(names, ' '))
    uses.emplace_back(split(name, '=')[0].c_str(), split(name + "=", '=')[1].c_str());
  return uses;
}

std::vector<AxisUse> direct_and(const std::string& names) {
  return axes("precision arithmetic layout coloring " + names);
}

std::string needs_bare_loop(const Case& item) {
  if (!gpu::needs_shading(item.job)) return "";
  return item.variant->name + " has neither higher powers nor the layered coloring";
}

std::string simd_unsupported(const Case& item) {
  const cpu::VectorCode& code = cpu::vector_code(item.cpu.isa);
  if (item.job.view.power != 2 && item.cpu.interleave != code.power_interleave) {
    return fmt::format("higher powers are built for interleave {} only", code.power_interleave);
  }
  if (item.cpu.interleave <= code.most_interleave) return "";
  return fmt::format("this instruction set is built for interleave 1 to {}", code.most_interleave);
}

std::string tracing_unsupported(const Case& item) {
  const bool during = gpu::needs_shading(item.job) && item.gpu.tracing == gpu::Tracing::during;
  return during && item.job.shortcuts != Shortcuts{}
             ? "tracing during the count needs shortcuts none"
             : "";
}

std::map<std::string, std::string> launch_shapes() {
  return {{"indexing", "1d,2d"},
          {"block", "32:1024:x2"},
          {"block-width", "4:32:x2"},
          {"unroll", "1,2,4"},
          {"check-every", "1,4,8,16,32,64"}};
}

void add_cpu_variants(Catalog& catalog) {
  catalog.push_back(on_cpu({.name = "serial",
                            .summary = "The plain loop, and the reference for everything else",
                            .axes = direct_and("shortcuts epsilon"),
                            .shortcuts = kScalarShortcuts,
                            .role = {.baseline = true, .by_default = true},
                            .float_pairs = true},
                           cpu::scalar_kernel));
  catalog.push_back(
      on_cpu({.name = "tbb",
              .summary = "The plain loop, with rows distributed over oneTBB's threads",
              .axes = direct_and("shortcuts epsilon threads partitioner grain"),
              .shortcuts = kScalarShortcuts,
              .role = {.baseline = true, .by_default = true, .render_rank = 1},
              .float_pairs = true,
              .tuning = {{"partitioner", "auto,simple,static,affinity"}, {"grain", "1:16:x2"}}},
             cpu::scalar_kernel));
  catalog.push_back(on_cpu(
      {.name = "simd",
       .summary = "Highway vectors on TBB, with deferred tests and lane refill",
       .axes = direct_and("shortcuts epsilon threads isa interleave check-every=auto refill"),
       .shortcuts =
           {.bulbs = true, .cycles = true, .mirror = true, .derivative = true, .fill = true},
       .nominal_step_ns = 0.25,
       .unsupported = simd_unsupported,
       .role = {.by_default = true, .render_rank = 2},
       .tuning = {{"interleave", "1:6:1"},
                  {"check-every", "auto,1,2,4,8,16,32,64"},
                  {"refill", "on,off"}}},
      cpu::simd_kernel));
  catalog.push_back(on_cpu({.name = "array",
                            .summary = "Whole-array code: every pixel takes every step",
                            .axes = direct_and("threads"),
                            .nominal_step_ns = 30,
                            .unsupported = needs_bare_loop},
                           cpu::array_kernel));
  catalog.push_back({.name = "perturb",
                     .summary = "Deep zoom: offsets from an MPFR reference orbit, in vectors",
                     .axes = axes("precision shortcuts tolerance layout coloring threads isa"),
                     .shortcuts = {.bla = true},
                     .nominal_step_ns = 2,
                     .perturbation = true,
                     .prepare =
                         [](const RunnerRequest& request) {
                           const Case& item = request.item;
                           return cpu_runner(item,
                                             cpu::perturb_kernel(item.job, item.cpu, request.deep));
                         },
                     .role = {.render_rank = 2}});
}

// The kernels say which of these each belongs to, and what it can run.
void add_cuda_variants(Catalog& catalog) {
  catalog.push_back(from_kernels<"cuda">(
      {.summary = "A thread per pixel, or several in turn, in any launch shape",
       .axes = direct_and("shortcuts epsilon indexing block block-width unroll unroll-order "
                          "check-every=1 tracing"),
       .shortcuts = {.bulbs = true, .cycles = true, .mirror = true, .derivative = true},
       .unsupported = tracing_unsupported,
       .role = {.by_default = true, .render_rank = 3},
       .tuning = launch_shapes()}));
  catalog.push_back(
      from_kernels<"cuda-array">({.axes = direct_and("block"), .nominal_step_ns = 200}));
  catalog.push_back(from_kernels<"cuda-complex">({.axes = direct_and("block")}));
  catalog.push_back(from_kernels<"cuda-tuned">(
      {.summary = "The top of the ladder: lane refill, and three FMAs per step",
       .axes = direct_and("shortcuts block=128 interleave=1 check-every=auto"),
       .shortcuts = {.bulbs = true, .cycles = true, .mirror = true},
       .role = {.by_default = true, .render_rank = 4},
       .tuning = {
           {"block", "32:512:x2"}, {"interleave", "1,2,4"}, {"check-every", "1,4:128:x2"}}}));
  catalog.push_back(from_kernels<"cuda-refill">(
      {.axes = direct_and("shortcuts block=128 check-every=8"),
       .shortcuts = {.bulbs = true, .mirror = true},
       .tuning = {{"block", "32:512:x2"}, {"check-every", "2:64:x2"}}}));
  catalog.push_back(
      from_kernels<"cuda-fill">({.axes = direct_and("shortcuts=fill block=256"),
                                 .shortcuts = {.bulbs = true, .mirror = true, .fill = true},
                                 .role = {.render_rank = 1}}));
  catalog.push_back(from_kernels<"cuda-perturb">(
      {.summary = "Deep zoom on the GPU, bit for bit as perturb",
       .axes = axes(
           "precision shortcuts tolerance layout coloring indexing=2d block=128 block-width=8"),
       .shortcuts = {.bla = true},
       .nominal_step_ns = 10,
       .perturbation = true,
       .role = {.render_rank = 3}}));
}

std::string opencl_unsupported(const Case& item) {
  const std::string& name = item.variant->name;
  if (item.job.view.power != 2 || detail_of(item.job.fitted_paint()) != Detail::count)
    return name + " has neither higher powers nor the colorings smooth and layered";
  if (!std::has_single_bit(item.gpu.interleave) || item.gpu.interleave > 16)
    return "OpenCL's vectors have 1, 2, 4, 8 or 16 lanes";
  const bool colored = item.job.paint.layout != Layout::counts;
  return colored && !gpu::has_color_table(item.job)
             ? name + " colors from a table, which holds up to 2^20 iterations"
             : "";
}

void add_opencl_variants(Catalog& catalog) {
  catalog.push_back(on_backend(
      {.name = "opencl",
       .summary = "cuda's launch shapes in OpenCL, for any GPU or CPU",
       .axes = direct_and(
           "shortcuts epsilon indexing block block-width unroll unroll-order check-every=1"),
       .shortcuts = kScalarShortcuts,
       .unsupported = opencl_unsupported,
       .tuning = launch_shapes()},
      opencl::backend(), opencl::program()));
  catalog.push_back(on_backend(
      {.name = "opencl-tuned",
       .summary = "Fixed stretches, integer doubling and vector types in OpenCL",
       .axes = direct_and("shortcuts block=64 interleave=unset check-every=auto"),
       .shortcuts = {.bulbs = true, .cycles = true},
       .nominal_step_ns = 1.5,
       .unsupported = opencl_unsupported,
       .tuning = {{"block", "32:256:x2"}, {"interleave", "1:16:x2"}, {"check-every", "8:64:x2"}}},
      opencl::backend(), opencl::tuned_program()));
}

}  // namespace

Catalog builtin_catalog() {
  Catalog catalog;
  add_cpu_variants(catalog);
  add_cuda_variants(catalog);
  add_opencl_variants(catalog);
  for (Variant& variant : catalog) {
    variant.role.rungs = rungs_of(variant.name);
    for (Rung& rung : variant.role.rungs)
      std::erase_if(rung.params, [&](const auto& param) { return !variant.axis(param.first); });
    released::copy_check(variant);
  }
  return catalog;
}

std::vector<std::string> variant_names(const Catalog& catalog) {
  return variant_names(catalog, [](const Variant&) { return true; });
}

const Variant& find_variant(const Catalog& catalog, std::string_view name) {
  return catalog[find_choice("variant", name, variant_names(catalog))];
}

std::vector<std::string> variant_names(const Catalog& catalog,
                                       const std::function<bool(const Variant&)>& wanted) {
  std::vector<std::string> names;
  for (const Variant& variant : catalog) {
    if (wanted(variant)) names.push_back(variant.name);
  }
  return names;
}

std::vector<Axis> own_axes(const Variant& variant) {
  std::vector<Axis> axes;
  for (const AxisUse& use : variant.axes) {
    const bool built_in = group_of(use.name) != AxisGroup::own;
    if (built_in && use.declaration) {
      throw std::logic_error(
          fmt::format("{} declares the axis {}, which is built in; choose another name",
                      variant.name, use.name));
    }
    if (!built_in) axes.push_back(use.declaration ? *use.declaration : own_untyped_axis(use.name));
  }
  return axes;
}

std::vector<Axis> own_axes(const Catalog& catalog) {
  std::vector<Axis> axes;
  for (const Variant& variant : catalog) {
    for (Axis& axis : own_axes(variant)) {
      if (std::ranges::count(axes, axis.name, &Axis::name) == 0) axes.push_back(std::move(axis));
    }
  }
  return axes;
}

}  // namespace mandelbench
