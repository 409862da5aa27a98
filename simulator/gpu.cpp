#include "simulator/gpu.hpp"

#include <algorithm>
#include <numeric>

namespace mandelbench::sim {

// From Volta on, the largest share that the toolkit's cuda_occupancy.h allows.
void Card::set_capability(int capability) {
  major = capability / 10, minor = capability % 10;
  const std::map<int, int> kib{{0, 64},   {52, 96},  {60, 64},  {61, 96},  {75, 64},
                               {80, 164}, {86, 100}, {90, 228}, {120, 100}};
  shared_bytes_per_sm = std::prev(kib.upper_bound(capability))->second << 10;
  max_shared_bytes = major < 7 ? 48 << 10 : shared_bytes_per_sm - (major < 8 ? 0 : 1024);
}

int Card::blocks_per_sm(int registers, u64 threads, u64 shared_bytes) const {
  constexpr u64 kRegistersPerSm = 65536;  // on every generation that CUDA 12 and 13 support
  const u64 warps = std::max<u64>((threads + kLanes - 1) / kLanes, 1);
  const u64 warps_by_registers = kRegistersPerSm / schedulers /
                                 aligned(kLanes * std::max(registers, 1), register_granule) *
                                 schedulers;
  const u64 shared = shared_bytes + (major < 8 ? 0 : 1024);
  return static_cast<int>(std::min<u64>(
      {static_cast<u64>(max_blocks_per_sm), max_warps_per_sm / warps, warps_by_registers / warps,
       shared_bytes_per_sm / aligned(std::max<u64>(shared, 1), major < 8 ? 256 : 128)}));
}

std::vector<Cost> usual_costs(const Kernel& kernel) {
  std::vector<Cost> costs;
  for (const Instruction& instruction : kernel.instructions) {
    const Statement& own = instruction.statement;
    const auto has = [&](std::string_view part) {
      return own.opcode.find(part) != std::string_view::npos;
    };
    const Cost unit = has(".f64") ? Cost{1, 0, 1} : has(".f32") ? Cost{0, 1, 1} : Cost{0, 0, 1};
    Cost& cost = costs.emplace_back(Cost{0, 0, 1});
    if (own.is({"add.", "sub.", "mul.", "fma.", "mad.", "setp.", "min.", "max."}) ||
        (own.is({"cvt."}) && has(".f64")))
      cost = unit;
    // A division or a root is a sequence.
    if (own.is({"div.rn", "rcp.rn", "sqrt.rn"}))
      cost = has(".f64") ? Cost{8, 0, 14} : Cost{0, 4, 9};
    if (own.is({"div.s", "div.u", "rem."})) cost = {0, 0, 20};
    // ptxas folds these into their neighbors.
    if (own.is({"mov.", "neg.", "abs.", "ld.param", "st.param", "cvta.", "bra.uni"}) ||
        (has(".pred") && !own.is({"vote."})))
      cost = {};
    // It fuses a sum with the product just before it, if neither says how to round.
    const auto is_loose = [](const Statement& other, std::string_view start) {
      return other.opcode.starts_with(start) && other.opcode.size() == 7;
    };
    for (std::size_t back = 1; (is_loose(own, "add.f") || is_loose(own, "sub.f")) &&
                               back < std::min<std::size_t>(costs.size(), 6);
         ++back) {
      const Statement& product = (&instruction - back)->statement;
      Cost& earlier = *(&cost - back);
      if (!is_loose(product, "mul.f") || product.operands.empty() || earlier.all == 0 ||
          std::ranges::count(own.operands, product.operands[0].text, &Operand::text) == 0)
        continue;
      earlier = {};
      break;
    }
  }
  return costs;
}

std::map<const void*, Symbol>& registered_symbols() {
  static auto* symbols = new std::map<const void*, Symbol>;  // a program's destructors may need it
  return *symbols;
}

Module& Gpu::module(const void* fat_binary) {
  const std::pair key(fat_binary, card.capability());
  if (const auto found = modules_.find(key); found != modules_.end()) return found->second;
  const std::string_view text = ptx_in_fat_binary(fat_binary, card.capability());
  if (text.empty())
    throw Refusal(
        "the virtual GPU needs PTX, so compile with -Xfatbin=-compress=false, and without -rdc or "
        "a -real architecture");
  std::vector<std::string> managed;
  for (const auto& [handle, symbol] : registered_symbols()) {
    if (symbol.is_managed && symbol.fat_binary == fat_binary) managed.push_back(symbol.name);
  }
  return modules_.try_emplace(key, text, memory, managed).first->second;
}

const Kernel* Gpu::kernel(const void* handle) {
  const auto found = registered_symbols().find(handle);
  return found == registered_symbols().end()
             ? nullptr
             : &module(found->second.fat_binary).kernel(found->second.name);
}

const MachineCode& Gpu::machine_code(const Kernel& kernel) {
  if (!machine_codes_.contains(&kernel)) machine_codes_.emplace(&kernel, assemble(kernel, card));
  return machine_codes_.at(&kernel);
}

int Gpu::blocks_per_sm(const Kernel& kernel, u64 threads, u64 dynamic_shared_bytes) {
  return card.blocks_per_sm(machine_code(kernel).registers, threads,
                            kernel.shared_bytes + dynamic_shared_bytes);
}

Outcome Gpu::launch(const Kernel& kernel, Launch launch) {
  const MachineCode& code = machine_code(kernel);
  launch.sms = card.sms;
  launch.blocks_per_sm = blocks_per_sm(kernel, launch.block.size(), launch.dynamic_shared_bytes);
  launch.max_instructions = max_instructions;
  launch.costs = code.costs;
  // A sample needs many blocks, and must not keep to some columns of the grid.
  if (std::ranges::count(kernel.blocks, Order::grid, &Block::order) == 0)
    launch.stride = std::clamp<u64>(launch.grid.size() / 256, 1, stride);
  while (std::gcd(launch.stride, launch.grid.x) != 1) --launch.stride;
  Execution execution{&kernel, &code, launch, {}, memory.used_bytes()};
  execute(execution);
  for (const Count& count : execution.outcome.counts) instructions += count.warps;
  if (execution.outcome.fatal() == nullptr) modelled_s += on_launch(execution);
  return std::move(execution.outcome);
}

}  // namespace mandelbench::sim
