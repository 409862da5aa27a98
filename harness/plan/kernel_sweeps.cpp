#include "harness/plan/kernel_sweeps.hpp"

#include "support/text.hpp"
#include "variants/ladders.hpp"
#include "variants/selection.hpp"

namespace mandelbench {
namespace {

// The kernel is named only where the axes would select another, so that flags can move the rest on
// to a general kernel.
Json rung_sweep(const Catalog& catalog, const GpuRung& rung) {
  const Variant& variant = find_variant(catalog, rung.kernel->variant);
  Json sweep{{"variant", variant.name}};
  Selection selection = Selection().set("variant", variant.name);
  for (const auto& [axis, value] : rung.params) {
    if (variant.axis(axis) == nullptr) continue;
    sweep[axis] = to_text(value);
    selection.set(axis, to_text(value));
  }
  if (chosen_kernel(expand(catalog, selection).at(0)) != rung.kernel)
    sweep["kernel"] = rung.kernel->name;
  if (!rung.rung->views.empty()) sweep["view"] = rung.rung->views;
  return sweep;
}

void add_instance_sweeps(Json& sweeps) {
  for (const gpu::KernelSpec& kernel : gpu::all_kernels()) {
    for (const gpu::Instance& instance : kernel.instances) {
      Json& sweep = sweeps.emplace_back(Json{{"kernel", kernel.name}});
      std::vector<std::string> shortcuts;
      for (std::size_t trait = 0; trait < instance.traits.size(); ++trait) {
        const auto [axis, word] = gpu::words_of(trait, instance.traits[trait]);
        if (word == "on") shortcuts.push_back(axis);
        if (word != "on" && word != "off") sweep[axis] = word.substr(0, word.find_first_of(",+"));
      }
      sweep["shortcuts"] = shortcuts.empty() ? "none" : joined(shortcuts, "+");
    }
  }
}

// A rung may take over any case that it can run. A general kernel may only if a case needs it.
void share_among(std::vector<Case*> cases) {
  while (!cases.empty()) {
    const gpu::KernelSpec* best = nullptr;
    std::ptrdiff_t most = 0;
    for (const gpu::KernelSpec* kernel : cases[0]->variant->kernels) {
      const std::ptrdiff_t count = std::ranges::count_if(cases, [&](const Case* item) {
        return kernel->instance_for(item->job, item->gpu) != nullptr;
      });
      const auto needs_it = [&](const Case* item) { return chosen_kernel(*item) == kernel; };
      if (count > most - (kernel->first_choice && count > 0 ? 1 : 0) &&
          (!kernel->rungs.empty() || std::ranges::any_of(cases, needs_it)))
        best = kernel, most = count;
    }
    std::erase_if(cases, [&](Case* item) {
      if (best->instance_for(item->job, item->gpu) != nullptr) item->gpu.kernel = best;
      return item->gpu.kernel == best;
    });
  }
}

}  // namespace

Json with_kernel_sweeps(const Json& sweeps) {
  Json all = Json::array();
  for (const Json& sweep : sweeps) {
    if (sweep == "kernels") {
      add_instance_sweeps(all);
    } else if (sweep == "rungs") {
      const Catalog catalog = builtin_catalog();
      for (const GpuRung& rung : gpu_ladder()) all.push_back(rung_sweep(catalog, rung));
    } else {
      all.push_back(sweep);
    }
    check_case_count(all.size());
  }
  return all;
}

void share_kernels(std::vector<Case>& cases) {
  // Shading is other work, and its registers would slow the cases that do without it.
  std::map<std::pair<const Variant*, bool>, std::vector<Case*>> groups;
  for (Case& item : cases) {
    if (item.gpu.kernel == nullptr && chosen_kernel(item) != nullptr)
      groups[{item.variant, gpu::needs_shading(item.job)}].push_back(&item);
  }
  for (const auto& group : groups) share_among(group.second);
}

}  // namespace mandelbench
