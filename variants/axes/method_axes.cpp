// The axes that say how a picture is computed.
#include <fmt/format.h>

#include "cpu/threads.hpp"
#include "cpu/vector_code.hpp"
#include "variants/axes/axis_builders.hpp"
#include "variants/axes/shortcut_names.hpp"
#include "variants/variant.hpp"

namespace mandelbench {
namespace {

std::vector<std::string> shortcut_words() {
  std::vector<std::string> words{"none", "exact"};
  for (const auto& [name, member] : kShortcutNames) words.emplace_back(name);
  return words;
}

Value parse_shortcuts(std::string_view text) {
  const std::vector<std::string> words = shortcut_words();
  std::vector<bool> chosen(words.size());
  for (const std::string& word : split(text, '+'))
    chosen[find_choice("shortcut", word, words)] = true;
  std::vector<std::string> ordered;
  for (std::size_t i = 1; i < words.size(); ++i) {
    if (chosen[i]) ordered.push_back(words[i]);
  }
  if (chosen[0] && !ordered.empty()) throw InputError("'none' cannot be joined with a shortcut");
  return ordered.empty() ? "none" : joined(ordered, "+");
}

void apply_shortcuts(Case& item, const Value& value) {
  const std::vector<std::string> words = split(std::get<std::string>(value), '+');
  const auto has = [&](const char* word) { return std::ranges::count(words, word) != 0; };
  for (const auto& [name, member] : kShortcutNames) {
    item.named_shortcuts.*member = has(name);
    item.job.shortcuts.*member =
        has(name) || (has("exact") && kExactShortcuts.*member && item.variant->shortcuts.*member);
  }
}

// An integer, or one word that stands for a special value.
Axis or_word(Axis axis, const std::string& word, std::int64_t meaning,
             const char* synonym = nullptr) {
  axis.choices = {word};
  if (synonym != nullptr) axis.choices.emplace_back(synonym);
  axis.parse = [word, words = axis.choices, parse = axis.parse](std::string_view text) -> Value {
    const std::string typed = normalized(text);
    if (typed.empty() || typed[0] < 'a' || typed[0] > 'z') return parse(text);
    find_word("value", typed, words);
    return word;
  };
  axis.apply = [meaning, apply = axis.apply](Case& item, const Value& value) {
    apply(item, std::holds_alternative<std::string>(value) ? Value(meaning) : value);
  };
  return axis;
}

// The CPU and the CUDA variants share some axes.
Axis also_for_cuda(Axis axis, std::uint32_t gpu::Settings::*member) {
  axis.apply = [member, apply = axis.apply](Case& item, const Value& value) {
    apply(item, value);
    item.gpu.*member = std::get<std::int64_t>(value);
  };
  return axis;
}

Axis precision_axis() {
  Axis axis = choice_axis("precision", AxisGroup::method,
                          "The working precision; f32x2 is a pair of floats",
                          {"f64", "f32", "f32x2"}, MB_FIELD(job.precision));
  axis.parse = [parse = axis.parse](std::string_view text) -> Value {
    const std::string word = normalized(text);
    if (word == "double" || word == "fp64" || word == "float64") return "f64";
    if (word == "float" || word == "single" || word == "fp32" || word == "float32") return "f32";
    return parse(text);
  };
  return axis;
}

// A shape stays text until the case is complete. See `apply_block_shape`.
Axis block_axis() {
  Axis axis =
      integer_axis("block", AxisGroup::cuda, "Threads per block, or WIDTHxHEIGHT of a 2d block", 1,
                   gpu::kMaxThreadsPerBlock, MB_FIELD(gpu.block));
  axis.parse = [parse = axis.parse](std::string_view text) -> Value {
    const std::vector<std::string> sides = split(normalized(text), 'x');
    if (sides.size() != 2) return parse(text);
    const auto width = std::get<std::int64_t>(parse(sides[0]));
    const auto height = std::get<std::int64_t>(parse(sides[1]));
    if (width * height > gpu::kMaxThreadsPerBlock) {
      throw InputError(fmt::format("{} is {} threads, and a block has at most {}", in_quotes(text),
                                   width * height, gpu::kMaxThreadsPerBlock));
    }
    return fmt::format("{}x{}", width, height);
  };
  axis.apply = [apply = axis.apply](Case& item, const Value& value) {
    if (!std::holds_alternative<std::string>(value)) apply(item, value);
  };
  return axis;
}

Axis kernel_axis() {
  std::vector<std::string> names;
  for (const gpu::KernelSpec& kernel : gpu::all_kernels()) names.push_back(kernel.name);
  return {
      "kernel",
      AxisGroup::cuda,
      AxisKind::choice,
      "One of `list kernels`; its rung gives the other axes their defaults",
      names,
      [names](std::string_view text) -> Value { return names[find_choice("kernel", text, names)]; },
      [](Case& item, const Value& name) { item.gpu.kernel = &gpu::find_kernel(to_text(name)); }};
}

std::vector<Axis> common_axes() {
  constexpr AxisGroup kMethod = AxisGroup::method;
  const Axis shortcuts{
      "shortcuts",      kMethod,         AxisKind::text, "Ways to skip work, joined with +",
      shortcut_words(), parse_shortcuts, apply_shortcuts};
  Axis check_every =
      or_word(also_for_cuda(integer_axis("check-every", kMethod,
                                         "Steps between escape tests, or between lane refills", 1,
                                         65536, MB_FIELD(cpu.check_every)),
                            &gpu::Settings::check_every),
              "auto", 0);
  check_every.machine_dependent = true;
  return {
      kernel_axis(),
      precision_axis(),
      choice_axis("arithmetic", kMethod, "With or without fused multiply-add", {"fused", "plain"},
                  MB_FIELD(job.arithmetic)),
      falling_back(shortcuts, [](const Case&) { return "none"; }),
      only_if(real_axis("epsilon", kMethod, "The derivative shortcut's threshold", 1e-18, 1,
                        MB_FIELD(job.epsilon)),
              [](const Case& item) { return item.job.shortcuts.derivative; }),
      only_if(real_axis("tolerance", kMethod, "The relative error of a step that bla skips", 1e-30,
                        0.1, MB_FIELD(job.tolerance)),
              [](const Case& item) { return item.job.shortcuts.bla; }),
      check_every,
  };
}

Axis chosen_by_machine(Axis axis, std::function<std::string(const Case&)> choose) {
  axis.machine_dependent = true;
  return falling_back(std::move(axis), std::move(choose));
}

std::vector<Axis> cpu_axes() {
  constexpr AxisGroup kCpu = AxisGroup::cpu;
  const std::vector<std::string> isas{"avx512", "avx2", "sse4", "neon", "scalar"};
  const auto best_interleave = [](const Case& item) {
    const bool present = std::ranges::count(cpu::supported_isas(), item.cpu.isa) != 0;
    if (!present) return std::string("1");
    const cpu::VectorCode& code = cpu::vector_code(item.cpu.isa);
    return std::to_string(item.job.view.power == 2 ? code.best_interleave : code.power_interleave);
  };
  return {
      chosen_by_machine(
          integer_axis("threads", kCpu, "Threads; by default all that the process may use", 1, 4096,
                       MB_FIELD(cpu.threads)),
          [](const Case&) { return std::to_string(cpu::usable_threads()); }),
      choice_axis("partitioner", kCpu, "How TBB distributes the rows",
                  {"auto", "simple", "static", "affinity"}, MB_FIELD(cpu.partitioner)),
      integer_axis("grain", kCpu, "The fewest rows that TBB still splits", 1, 1'000'000,
                   MB_FIELD(cpu.grain)),
      chosen_by_machine(choice_axis("isa", kCpu, "The instruction set; by default the CPU's best",
                                    isas, MB_FIELD(cpu.isa)),
                        [isas](const Case&) {
                          return isas[static_cast<std::size_t>(cpu::supported_isas().front())];
                        }),
      chosen_by_machine(
          also_for_cuda(integer_axis("interleave", kCpu,
                                     "Independent vectors, or pixels per GPU thread, in flight", 1,
                                     64, MB_FIELD(cpu.interleave)),
                        &gpu::Settings::interleave),
          best_interleave),
      choice_axis("refill", kCpu, "Whether finished lanes get new pixels", {"off", "on"},
                  MB_FIELD(cpu.refill)),
  };
}

std::vector<Axis> cuda_axes() {
  constexpr AxisGroup kCuda = AxisGroup::cuda;
  // The widest that divides the block, up to 16.
  const auto block_width = [](const Case& item) {
    std::uint32_t width = 16;
    while (item.gpu.block % width != 0) --width;
    return std::to_string(width);
  };
  return {
      choice_axis("indexing", kCuda, "The shape of the grid and its blocks", {"1d", "2d"},
                  MB_FIELD(gpu.indexing)),
      block_axis(),
      only_if(falling_back(integer_axis("block-width", kCuda, "The width of a 2d block", 1,
                                        gpu::kMaxThreadsPerBlock, MB_FIELD(gpu.block_width)),
                           block_width),
              [](const Case& item) { return item.gpu.indexing == gpu::Indexing::planar; }),
      integer_axis("unroll", kCuda, "Pixels per thread, one after another", 1, 1'000'000,
                   MB_FIELD(gpu.unroll)),
      choice_axis("unroll-order", kCuda, "Whether a thread's pixels are adjacent or a block apart",
                  {"contiguous", "strided"}, MB_FIELD(gpu.unroll_order)),
      or_word(integer_axis("device", kCuda,
                           "A device's index in `list devices`, or either name of the virtual GPU",
                           0, 1023, MB_FIELD(device)),
              "host", kHostDevice, "virtual"),
  };
}

}  // namespace

std::vector<Axis> method_axes() {
  std::vector<Axis> axes = common_axes();
  for (const auto& more : {cpu_axes(), cuda_axes()})
    axes.insert(axes.end(), more.begin(), more.end());
  return axes;
}

}  // namespace mandelbench
