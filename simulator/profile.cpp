#include "simulator/profile.hpp"

#include <algorithm>

namespace mandelbench::sim {

std::map<std::string, LineCounts> counts_by_line(const Execution& execution) {
  const Kernel& kernel = *execution.kernel;
  const std::vector<Count>& counts = execution.outcome.counts;
  const auto callee_of = [&](const Statement& statement) {
    const auto named = std::ranges::find(statement.operands, Operand::name, &Operand::kind);
    return statement.opcode.starts_with("call") && named != statement.operands.end()
               ? kernel.ptx->find(named->text)
               : nullptr;
  };
  std::map<const Function*, double> calls;
  for (std::size_t i = 0; i < counts.size(); ++i)
    calls[callee_of(kernel.instructions[i].statement)] += counts[i].warps;

  std::map<Place, LineCounts> places;
  std::map<const Function*, LineCounts>
      placeless;  // complete before any caller, since callees come first
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const auto& [statement, function, refusal] = kernel.instructions[i];
    const double warps = counts[i].warps;
    if (warps == 0) continue;
    LineCounts own{execution.code->costs.empty() ? Cost() : execution.code->costs[i] * warps, warps,
                   static_cast<double>(counts[i].lanes), static_cast<double>(counts[i].sectors)};
    if (const Function* callee = callee_of(statement))
      own.add(placeless[callee], warps / calls[callee]);
    (statement.place.line == 0 && !function->is_kernel ? placeless[function]
                                                       : places[statement.place])
        .add(own);
  }
  std::map<std::string, LineCounts> lines;
  for (const auto& [place, own] : places)
    lines[kernel.ptx->text_of(place)].add(own, execution.launch.stride);
  return lines;
}

}  // namespace mandelbench::sim
