#include "cli/output/program_account.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/output/text_table.hpp"
#include "harness/model/warp_cycles.hpp"
#include "support/text.hpp"

namespace mandelbench::cli {

double ProgramAccount::add(const sim::Execution& execution) {
  const ExecutedLaunch launch(execution);
  const double seconds = time_of(launch, gpu_).seconds;
  KernelAccount& own = kernels_[execution.kernel];
  own.name = launch.kernel, own.registers = launch.registers;
  constexpr std::size_t kLongestName = 60;  // Thrust's fill a screen
  if (const std::size_t open = own.name.find('<');
      own.name.size() > kLongestName && open != std::string::npos)
    own.name = own.name.substr(0, open) + "<...>";
  own.launches += 1, own.seconds += seconds;
  for (const auto& [line, counts] : sim::counts_by_line(execution)) own.lines[line].add(counts);
  disassembled_ = disassembled_ && execution.code->disassembled;
  return seconds;
}

// A line's share of the time is its share of the unit that the kernel keeps busiest.
std::string ProgramAccount::lines_text(const KernelAccount& kernel) const {
  constexpr std::size_t kMostLines = 6;
  sim::LineCounts all;
  for (const auto& line : kernel.lines) all.add(line.second);
  const auto cycles = [&](const Instructions& count) {
    return busy_cycles(count, gpu_, sim::Card().schedulers);
  };
  const auto unit = cycles({all.cost.f64, 0, 0}) >= cycles(all.cost)   ? &Instructions::f64
                    : cycles({0, all.cost.f32, 0}) >= cycles(all.cost) ? &Instructions::f32
                                                                       : &Instructions::all;
  std::vector<std::pair<std::string, sim::LineCounts>> lines(kernel.lines.begin(),
                                                             kernel.lines.end());
  std::ranges::stable_sort(lines, std::greater(),
                           [&](const auto& line) { return line.second.cost.*unit; });
  std::string text = fmt::format("  {:>7}  {:>12}  {:>12}  {:>10}  line\n", "time", "active lanes",
                                 "instructions", "sectors");
  for (const auto& [line, own] : std::span(lines).first(std::min(lines.size(), kMostLines))) {
    const double share = 100 * own.cost.*unit / std::max(all.cost.*unit, 1.0);
    if (share < 0.05) break;
    text += fmt::format("  {:5.1f} %  {:6.1f} of 32  {:12.0f}  {:10.0f}  {}\n", share,
                        own.lanes / own.warps, own.warps, own.sectors,
                        line.empty() ? "the toolkit's headers" : line);
  }
  return text;
}

std::string ProgramAccount::times_text(bool used_events) const {
  constexpr std::size_t kMostWithLines = 8;
  if (kernels_.empty()) return "No kernel ran to its end.\n";
  std::vector<const KernelAccount*> kernels;
  kernels.reserve(kernels_.size());
  for (const auto& own : kernels_) kernels.push_back(&own.second);
  std::ranges::sort(kernels, {},
                    [](const KernelAccount* own) { return std::pair(-own->seconds, own->name); });
  std::string text;
  for (std::size_t i = 0; i < kernels.size(); ++i) {
    const KernelAccount& own = *kernels[i];
    text += fmt::format("{}: {} modelled on {}, in {}, with {} registers\n", own.name,
                        seconds_text(own.seconds), gpu_.name,
                        counted(own.launches, "launch", "launches"), own.registers);
    if (i < kMostWithLines) text += lines_text(own);
  }
  text += fmt::format("No time here was measured{}.\n",
                      used_events ? ": cudaEventElapsedTime gave modelled time too" : "");
  return text +
         (disassembled_
              ? ""
              : "With nvdisasm on the PATH, the model would count machine code, and not PTX.\n");
}

}  // namespace mandelbench::cli
