#include "check/advice/measured_advice.hpp"

#include <fmt/format.h>

#include "check/reading/outline.hpp"
#include "check/verdict/foreign_verdict.hpp"
#include "harness/results/record.hpp"
#include "support/text.hpp"
#include "variants/exact_image.hpp"

namespace mandelbench {
namespace {

using source::Node;

std::string line_of(const source::Source& source, std::size_t file, Node node) {
  return fmt::format("{}:{}", source.files[file].path.string(), node.line());
}

// The lines of the outermost loop of the judged function, and of the innermost that it leads to.
std::pair<std::string, std::string> loop_lines(const source::Source& source,
                                               const std::string& judged) {
  const source::Outline outline(source);
  const source::Names reached = outline.reached_from({judged});
  std::string outer, inner;
  std::size_t most_products = 0;
  for (const source::Outline::Function& function : outline.functions) {
    if (!reached.contains(function.name)) continue;
    for (const Node loop : function.body.all(source::kLoops)) {
      if (function.name == judged && outer.empty()) outer = line_of(source, function.file, loop);
      const auto products = static_cast<std::size_t>(std::ranges::count(loop.text(), '*'));
      if (loop["body"].all(source::kLoops).empty() && products >= most_products)
        most_products = products, inner = line_of(source, function.file, loop);
    }
  }
  return {outer.empty() ? inner : outer, inner};
}

}  // namespace

std::vector<SlowCall> slow_calls(const source::Source& source) {
  std::map<std::string, bool> lines;
  const source::Outline outline(source);
  for (const source::Outline::Function& function : outline.functions) {
    for (const Node call : function.body.all({"call_expression"})) {
      const auto names = [&](const char* words) {
        return std::ranges::any_of(split(words, ' '), [&](const std::string& own) {
          return call["function"].names().contains(own);
        });
      };
      const Node loop = call.enclosing(source::kLoops);
      const bool is_power = names("pow powf cpow cpowf");
      const bool is_root = names("sqrt sqrtf cabs cabsf cuCabs cuCabsf hypot hypotf length") ||
                           (names("abs") && call["arguments"].text() == "(z)");
      if ((is_power || is_root) &&
          (loop ? loop["body"].all(source::kLoops).empty()
                : function.on_device && function.body.all(source::kLoops).empty()))
        lines[line_of(source, function.file, call)] |= is_root;
    }
  }
  std::vector<SlowCall> calls;
  calls.reserve(lines.size());
  for (const auto& [line, is_root] : lines) calls.push_back({line, is_root});
  return calls;
}

std::vector<Advice> measured_advice(const Case& item, const Json& own,
                                    const std::vector<Json>& records) {
  // Built-in cases on the same kind of device, by whether they have threads, vectors and shortcuts.
  const auto seconds_of = [&](bool threads, bool vectors, bool exact) {
    for (const Json& record : records) {
      const Json& params = record["params"];
      if (is_timed(record) && !record.contains("source_file") &&
          record["backend"] == own["backend"] && params.contains("threads") == threads &&
          params.contains("isa") == vectors && (param_text(record, "shortcuts") != "none") == exact)
        return record["median_s"].get<double>();
    }
    return std::nan("");
  };
  const Facts& facts = facts_of(item);
  const source::Source source = source_of(item);
  const auto [outer, inner] = loop_lines(source, facts.function);
  std::vector<Advice> advice;
  const auto add = [&](const Advice& piece) {
    if (piece.gain >= 1.05) advice.push_back(piece);
  };
  for (const SlowCall& call : slow_calls(source)) {
    if (call.is_root)
      advice.push_back(
          {0, call.line, "its loop takes a square root", call.change(), "thread-per-pixel"});
  }
  const bool on_cpu = item.variant->device_kind == DeviceKind::cpu;
  if (const double gain = seconds_of(on_cpu, on_cpu, false) / seconds_of(on_cpu, on_cpu, true);
      !facts.skips_inside && gain > 1) {
    double all = 0, inside = 0;
    for (const std::uint32_t count : exact_counts(item.job))
      all += count, inside += count == item.job.view.iterations ? count : 0;
    add({std::min(gain, all / (all - inside + 1)), inner,
         percent(inside / all) + " of its steps are inside the set, where it runs to the limit",
         "Test for the main cardioid and the period-2 disc, and stop when z repeats",
         on_cpu ? "exact shortcuts" : "interior-checks"});
  }
  if (on_cpu) {
    const double seconds = own["median_s"];
    const double busy = own.contains("cpu_time") ? own["cpu_time"]["samples_s"][0].get<double>() /
                                                       own["samples_s"][0].get<double>()
                                                 : 2;
    const bool alone = !item.params.contains("threads") && busy < 1.3 && facts.imbalance < 1.2;
    const double threads_gain = seconds_of(false, false, false) / seconds_of(true, false, false);
    if (alone)
      add({threads_gain, outer, "it runs on one thread",
           "Share the rows among threads, a few at a time", "threads"});
    if (facts.imbalance > 1.5)
      advice.push_back(
          {threads_gain > 1.05 * busy ? std::min(facts.imbalance, threads_gain / busy) : 0, outer,
           fmt::format(
               "its load is uneven, and the busiest thread works {:.1f} times as long as the mean",
               facts.imbalance),
           "Let each thread take a few rows at a time from a shared counter", "threads"});
    if (own.value("ceiling_share", 0.0) < 0.5 && !facts.skips_inside)
      add({seconds / (alone ? threads_gain : 1) / seconds_of(true, true, false), inner,
           "it is far from what the vector units can do",
           "Step several vectors of pixels at once, and test less often",
           "vectors, interleaving and deferred tests"});
  }
  std::ranges::stable_sort(advice, std::greater(), &Advice::gain);
  return advice;
}

}  // namespace mandelbench
