// Reads table.json into the kernels' descriptions.
#include <fmt/format.h>

#include <algorithm>

#include "kernel_table.hpp"
#include "kernels/plans/plans.hpp"
#include "support/json.hpp"
#include "support/text.hpp"

namespace mandelbench::gpu {

// The build writes these two from the table.
void add_ladder_launches(Launches& all);
void add_other_launches(Launches& all);

namespace {

// Runs nothing, and so shows at no cost which kernel a launch function chooses.
struct IdleDevice final : Device {
  DeviceInfo details{.name = "", .sms = 1};
  bool has_queue = false;

  [[nodiscard]] const DeviceInfo& info() const override { return details; }
  std::uint64_t free_bytes() override { return 0; }
  std::shared_ptr<void> allocate(std::size_t) override { return {}; }
  std::shared_ptr<void> pin(void*, std::size_t) override { return {}; }
  void upload(void*, const void*, std::size_t) override {}
  void download(void*, const void*, std::size_t) override {}
  void fill(void*, std::uint8_t, std::size_t) override { has_queue = true; }
  KernelUsage usage(const Kernel&, std::uint32_t) override { return {.blocks_per_sm = 1}; }
  void launch(const Kernel&, const LaunchShape&, const void*) override {}
  void start_timer() override {}
  double stop_timer_s() override { return 0; }
};

std::string word_of(const Traits& traits, std::size_t trait) {
  return split(words_of(trait, traits[trait]).second, ',')[0];
}

Kernel launched_by(const Instance& instance, std::uint32_t limit, const Json& whole_warps) {
  const auto has = [&](Trait trait) -> std::uint32_t { return instance.traits[int(trait)]; };
  Job job{.view = {}, .shortcuts = {.cycles = has(Trait::cycles) != 0}, .paint = {}};
  job.view.width = job.view.height = 1, job.view.iterations = limit;
  job.view.power = 2 + has(Trait::power);
  const std::uint32_t stretch = has(Trait::check_every);
  const Settings settings{.unroll = has(Trait::unroll),
                          .check_every = stretch < 2 ? stretch + 1 : stretch,
                          .interleave = has(Trait::interleave)};
  IdleDevice device;
  std::optional<Launched> launched;
  std::max_align_t memory[8];
  instance.launch({},
                  {device, job, settings, {0, 1}, memory, memory, {}, memory, memory, launched});
  if (!launched) throw std::logic_error("it launches nothing for a case that it is compiled for");
  launched->kernel.syncs_warps = whole_warps.is_string() ? device.has_queue : whole_warps == true;
  return launched->kernel;
}

// Every combination of the values in a line such as "precision=f64,f32 unroll=1,2 bulbs=any".
std::vector<Traits> combinations(const std::string& line, std::vector<Trait>& at_run_time) {
  std::vector<std::string> axes;
  while (axes.size() < Traits().size()) axes.push_back(words_of(axes.size(), 0).first);
  std::vector<Traits> all{traits_of({}, {})};
  for (const std::string& text : split(line, ' ')) {
    const std::size_t trait = find_word("axis", split(text, '=')[0], axes);
    if (text.ends_with("=any")) at_run_time.push_back(static_cast<Trait>(trait));
    for (Traits own : text.ends_with("=any") ? std::vector<Traits>() : std::exchange(all, {})) {
      for (const std::string& word : split(split(text, '=').back(), ',')) {
        for (own[trait] = 0; word_of(own, trait) != word; ++own[trait]) {
          if (own[trait] > 128) throw std::logic_error(axes[trait] + " has no value " + word);
        }
        if (word_of(own, 0) != "f32x2" || word_of(own, 1) == "fused") all.push_back(own);
      }
    }
  }
  return all;
}

Instance instance_of(const KernelSpec& kernel, const Traits& traits, const Json& entry,
                     const Launches& launches) {
  const std::vector<std::string> off = split(entry.value("is_parent_with", ""), '=');
  bool as_parent = false;
  for (std::size_t i = 0; off.size() == 2 && i < traits.size(); ++i)
    as_parent = as_parent || words_of(i, traits[i]) == std::pair(off[0], off[1]);
  Instance instance{
      {}, [](const Kernel&, const Band&) { throw Unsupported("it needs nvcc"); }, traits};
  if (!launches.empty())
    instance.launch =
        launches.at(joined({as_parent ? kernel.builds_on : kernel.name, word_of(traits, 0),
                            word_of(traits, 1), word_of(traits, 2)},
                           " "));
  static const Json kept = Json::parse(kKeptNames);
  for (const bool is_short : {false, true}) {
    Kernel& own = is_short ? instance.for_short_orbits : instance.kernel;
    if (launches.empty())
      std::tie(own.kept_name, own.syncs_warps) = kept.at(kernel.name)
                                                     .at(kernel.instances.size())[is_short]
                                                     .get<std::tuple<std::string, bool>>();
    else
      own = launched_by(instance, is_short ? 1 : kShortOrbits, entry.value("whole_warps", Json()));
  }
  return instance;
}

KernelSpec read_entry(const Json& entry, const std::vector<KernelSpec>& earlier,
                      const Launches& launches) {
  const std::string file = entry.at("file"), colors = entry.value("colors", "table");
  KernelSpec kernel{
      .summary = entry.at("summary"),
      .variant = entry.value("variant", "cuda"),
      .colors = static_cast<Colors>(find_word("colors", colors, {"table", "computed", "traced"})),
      .max_threads = entry.value("max_threads", kMaxThreadsPerBlock),
      .first_choice = entry.value("first_choice", false),
      .scratch_bytes_per_pixel = entry.value("scratch_bytes_per_pixel", 0U),
      .extra_scratch_bytes = sizeof(std::uint32_t),
      .plan = entry.contains("plan") ? find_plan(entry["plan"]) : nullptr,
      .instances = {},
      .file = "kernels/" + file,
      .name = split(file.substr(file.starts_with("ladder/") ? file.find('_') + 1 : 0), '.')[0],
      .side_trip = entry.value("side_trip", false)};
  std::ranges::replace(kernel.name, '_', '-');
  for (const Json& rung : entry.value("rungs", Json::array())) {
    KernelRung& own = kernel.rungs.emplace_back(KernelRung{
        rung.at("name"), rung.value("over", ""), {}, rung.at("why"), rung.value("views", "")});
    for (const auto& [axis, value] : rung.value("sets", std::map<std::string, Json>()))
      own.changes[axis] = value.is_string() ? Value(plain_text(value)) : value.get<std::int64_t>();
    for (const KernelSpec& other : earlier) {
      if (kernel.builds_on.empty() && std::ranges::count(other.rungs, own.over, &KernelRung::name))
        kernel.builds_on = other.name;
    }
  }
  for (const Json& line : entry.value("compiled_for", Json::array({"precision=f64"}))) {
    for (const Traits& traits : combinations(line, kernel.at_run_time))
      kernel.instances.push_back(instance_of(kernel, traits, entry, launches));
  }
  return kernel;
}

}  // namespace

const std::vector<KernelSpec>& all_kernels() {
  static const std::vector<KernelSpec> kernels = [] {
    Launches launches;
    add_ladder_launches(launches);
    add_other_launches(launches);
    std::vector<KernelSpec> all;
    for (const Json& entry : Json::parse(kTable)) {
      try {
        all.push_back(read_entry(entry, all, launches));
      } catch (const std::exception& error) {
        throw std::logic_error(
            fmt::format("kernels/table.json, {}: {}", entry.value("file", ""), error.what()));
      }
    }
    return all;
  }();
  return kernels;
}

}  // namespace mandelbench::gpu
