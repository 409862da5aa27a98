#include "kernels/kernel_spec.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/text.hpp"

namespace mandelbench::gpu {

namespace {

bool is_free(const KernelSpec& kernel, std::size_t trait) {
  return std::ranges::count(kernel.at_run_time, static_cast<Trait>(trait)) != 0 ||
         (static_cast<Trait>(trait) == Trait::layout && kernel.colors != Colors::from_table);
}

// The size of Traits if there is none.
std::size_t first_mismatch(const KernelSpec& kernel, const Instance& own, const Traits& wanted) {
  const auto has = [&](std::size_t trait) {
    const bool any_stretch =
        static_cast<Trait>(trait) == Trait::check_every && own.traits[trait] == 1;
    return own.traits[trait] == wanted[trait] || (any_stretch && wanted[trait] > 0) ||
           is_free(kernel, trait);
  };
  std::size_t trait = 0;
  while (trait < wanted.size() && has(trait)) ++trait;
  return trait;
}

// A longer stretch has fewer tests, and more overshoot and replay.
std::uint32_t stretch_of(const Job& job, const Settings& settings) {
  if (settings.check_every != 0) return settings.check_every;
  if (job.precision == Precision::f32x2) return 8;
  if (job.shortcuts.cycles) return 16;
  return has_short_orbits(job) ? 8 : job.view.iterations < 2000 ? 16 : 32;
}

std::string values_of(const KernelSpec& kernel, std::size_t trait) {
  std::vector<std::string> words;
  for (const Instance& instance : kernel.instances) {
    const std::string word = words_of(trait, instance.traits[trait]).second;
    if (std::ranges::count(words, word) == 0) words.push_back(word);
  }
  return joined(words, ",");
}

}  // namespace

Traits traits_of(const Job& job, const Settings& settings) {
  const auto as_ints = [](auto... values) { return Traits{static_cast<int>(values)...}; };
  return as_ints(job.precision, job.arithmetic,
                 job.paint.layout == Layout::rgba4 ? Layout::counts : job.paint.layout,
                 settings.indexing == Indexing::linear ? 1 : 2, settings.unroll,
                 settings.unroll == 1 ? UnrollOrder::contiguous : settings.unroll_order,
                 settings.check_every == 1 ? 0 : stretch_of(job, settings), settings.interleave,
                 job.view.power > 2, job.shortcuts.bulbs, job.shortcuts.cycles,
                 job.shortcuts.derivative);
}

std::pair<std::string, std::string> words_of(std::size_t trait, int value) {
  static const std::vector<std::string> axes = split(
      "precision f64 f32 f32x2;arithmetic fused plain;layout counts,rgba4 gray1 rgb3 - escapes "
      "samples;indexing - 1d 2d;unroll;unroll-order contiguous strided;check-every 1 "
      "2+;interleave;power 2 3+;bulbs off on;cycles off on;derivative off on",
      ';');
  const std::vector<std::string> words = split(axes[trait], ' ');
  return {words[0], value + 1 < std::ssize(words) ? words[value + 1] : std::to_string(value)};
}

Colors colors_of(const Job& job) {
  if (has_color_table(job)) return Colors::from_table;
  return detail_of(job.fitted_paint()) == Detail::sample ? Colors::traced : Colors::computed;
}

const Instance* KernelSpec::instance_for(const Job& job, const Settings& settings) const {
  const Traits wanted = traits_of(job, settings);
  const auto found = std::ranges::find_if(instances, [&](const Instance& instance) {
    return first_mismatch(*this, instance, wanted) == wanted.size();
  });
  return found != instances.end() && colors >= colors_of(job) ? &*found : nullptr;
}

std::string KernelSpec::why_not(const Job& job, const Settings& settings) const {
  const std::string lead = "the kernel " + name;
  if (const Instance* instance = instance_for(job, settings)) {
    const Kernel kernel = instance->kernel_of(job);
    if ((kernel.syncs_warps || kernel.syncs_block) && settings.block % kWarpSize != 0)
      return lead + " needs a multiple of 32 threads per block";
    if (settings.block <= max_threads) return "";
    return fmt::format("{} has registers for at most {} threads per block", lead, max_threads);
  }
  if (colors < colors_of(job)) {
    return lead + (colors_of(job) == Colors::traced
                       ? " has no layered coloring"
                       : " colors whole counts from a table, which holds up to 2^20 iterations");
  }
  std::size_t trait = 0;
  for (const Instance& instance : instances)
    trait = std::max(trait, first_mismatch(*this, instance, traits_of(job, settings)));
  return fmt::format("{} is built for {} {} only", lead, words_of(trait, 0).first,
                     values_of(*this, trait));
}

std::vector<std::pair<std::string, std::string>> KernelSpec::axes() const {
  std::vector<std::pair<std::string, std::string>> found;
  const Traits plain = traits_of({}, {});
  for (std::size_t trait = 0; trait < plain.size(); ++trait) {
    const auto [axis, word] = words_of(trait, plain[trait]);
    const std::string values = is_free(*this, trait) ? "any" : values_of(*this, trait);
    if (values != word) found.emplace_back(axis, values);
  }
  return found;
}

const KernelSpec& find_kernel(std::string_view name) {
  return all_kernels().at(std::ranges::find(all_kernels(), name, &KernelSpec::name) -
                          all_kernels().begin());
}

const KernelSpec* kernel_for(std::string_view variant, const Job& job, const Settings& settings) {
  const auto runs_it = [&](const KernelSpec& kernel) {
    return kernel.variant == variant && kernel.instance_for(job, settings) != nullptr;
  };
  if (settings.kernel != nullptr && runs_it(*settings.kernel)) return settings.kernel;
  const KernelSpec* found = nullptr;
  for (const KernelSpec& kernel : all_kernels()) {
    if ((found == nullptr || kernel.first_choice) && runs_it(kernel)) found = &kernel;
  }
  return found;
}

// Where f64 is slow, the first choice tests each step in f32.
Settings with_stretch(std::string_view variant, const Job& job, Settings settings,
                      int f32_per_f64) {
  if (settings.check_every != 0) return settings;
  const KernelSpec* kernel = kernel_for(variant, job, settings);
  const bool high_words = job.precision == Precision::f64 && f32_per_f64 > 4 && kernel != nullptr &&
                          kernel->first_choice;
  settings.check_every = high_words ? 1 : stretch_of(job, settings);
  return settings;
}

}  // namespace mandelbench::gpu
