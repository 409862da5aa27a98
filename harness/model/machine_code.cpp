// Each instruction of the PTX gets a line number of its own, and nvdisasm shows that number beside
// the machine instructions that came from it.
#include "harness/model/machine_code.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <regex>
#include <utility>

#include "kernels/device/toolchain.hpp"
#include "support/atomic_file.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace mandelbench {
namespace {

std::string tagged(const sim::Kernel& kernel) {
  const sim::Ptx& ptx = *kernel.ptx;
  const int file = ptx.files.empty() ? 1 : ptx.files.rbegin()->first + 1;
  std::map<const char*, std::size_t> tags;
  for (const sim::Instruction& instruction : kernel.instructions)
    tags.emplace(instruction.statement.text.data(), tags.size() + 1);
  std::string text;
  const char* copied = ptx.text.data();
  for (const auto& [start, tag] : tags)
    text.append(std::exchange(copied, start), start)
        .append(fmt::format("\n.loc {} {} 0\n", file, tag));
  return text.append(copied, ptx.text.end()) + fmt::format("\n.file {} \"tags\"\n", file);
}

struct Tally {
  sim::Cost cost;
  int copies = 0;  // of its own operation, if it is a sum, a product, a load or a store
};

std::vector<Tally> tallies_in(const std::string& listing, std::size_t instructions) {
  const std::regex tag(R"(//## File ".*tags", line (\d+))"),
      code(R"(/\*\w+\*/\s+(?:@\S+ )?([\w.]+))");
  const std::regex f64(R"(D(ADD|MUL|FMA|SETP|MNMX).*|[FI]2[FI].*\.F64.*|MUFU\.\w+64.*)"),
      f32("F(ADD|MUL|FMA|SETP).*");
  const std::regex countable("([DF](ADD|MUL|FMA)|(LD|ST)[GSL]).*"), jump("(BRA|EXIT|RET).*");
  std::vector<Tally> tallies(instructions);
  std::vector<std::pair<std::size_t, std::string>> block;
  const auto end_block = [&] {
    for (const auto& [at, operation] : std::exchange(block, {})) {
      tallies[at].cost = tallies[at].cost + sim::Cost{1.0 * regex_match(operation, f64),
                                                      1.0 * regex_match(operation, f32), 1};
      tallies[at].copies += regex_match(operation, countable) ? 1 : 0;
    }
  };
  std::size_t at = instructions;
  bool is_slow_path = false;  // of a division or a root, which few values take
  for (const std::string& line : split(listing, '\n')) {
    const bool names_slow_path = line.find("__cuda_sm") != std::string::npos;
    std::smatch match;
    if (line.ends_with(':')) {
      end_block();
      if (!line.starts_with(".L")) is_slow_path = names_slow_path;
    } else if (regex_search(line, match, tag)) {
      at = std::stoul(match[1]) - 1;
    } else if (regex_search(line, match, code) && at < instructions && !is_slow_path &&
               match[1] != "NOP") {
      block.emplace_back(at, match[1]);
      if (names_slow_path) block.clear();
      if (regex_match(match[1].str(), jump)) end_block();
    }
  }
  end_block();
  return tallies;
}

// ptxas may unroll or peel a loop, and each turn runs only one of the copies.
std::vector<sim::Cost> costs_from(const std::vector<Tally>& tallies, const sim::Kernel& kernel) {
  std::vector<sim::Cost> costs(tallies.size());
  for (const sim::Block& block : kernel.blocks) {
    std::vector<int> copies;
    for (std::size_t i = block.first_statement; i < block.first_statement + block.length; ++i) {
      if (tallies[i].copies != 0 &&
          kernel.instructions[i].statement.is({"add", "sub", "mul", "fma", "ld.", "st."}))
        copies.push_back(tallies[i].copies);
    }
    std::ranges::sort(copies);
    for (std::size_t i = block.first_statement; i < block.first_statement + block.length; ++i)
      costs[i] = tallies[i].cost * (copies.empty() ? 1 : 1.0 / copies[(copies.size() - 1) / 2]);
  }
  return costs;
}

}  // namespace

sim::MachineCode machine_code_of(const sim::Kernel& kernel, int capability) {
  const std::string ptxas = source::toolkit_program("ptxas"),
                    nvdisasm = source::toolkit_program("nvdisasm");
  if (ptxas.empty()) throw InputError("ptxas was not found beside nvcc");
  const std::string text = tagged(kernel), name(kernel.function->name);
  const std::string architecture = fmt::format(
      "-arch=sm_{}", std::max(source::nearest_architecture(capability), kernel.ptx->architecture));
  const std::string key =
      source::run_compiler({{ptxas, "--version"}}) + nvdisasm + architecture + name + text;
  const std::filesystem::path folder =
      source::cached(key, [&](const std::filesystem::path& folder) {
        const std::filesystem::path ptx = folder / "tagged.ptx", cubin = folder / "tagged.cubin";
        write_atomically(ptx, text);
        write_atomically(folder / "log",
                         source::run_compiler({{ptxas, "-v", "-lineinfo", architecture, "-e", name,
                                                ptx, "-o", cubin}}));
        write_atomically(
            folder / "listing",
            nvdisasm.empty() ? "" : source::run_compiler({{nvdisasm, "-c", "-g", cubin}}));
        remove(ptx), remove(cubin);
      });
  const std::string log = read_bytes(folder / "log", limits::kResultFileBytes),
                    listing = read_bytes(folder / "listing", limits::kResultFileBytes);
  std::smatch used;
  if (!regex_search(log, used, std::regex(R"(Used (\d+) reg)")))
    throw InputError("ptxas did not count the registers of " + name);
  return {std::stoi(used[1]),
          listing.empty() ? usual_costs(kernel)
                          : costs_from(tallies_in(listing, kernel.instructions.size()), kernel),
          !listing.empty()};
}

}  // namespace mandelbench
