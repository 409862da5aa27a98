// Runs a few lines of PTX as a kernel.
#pragma once

#include <cstring>

#include "simulator/launch.hpp"
#include "simulator/module.hpp"

namespace mandelbench::test {

// The body has the registers %p, %h, %r and %d of 1, 16, 32 and 64 bits. It starts with its
// thread's index in %t, and the buffer's address in %all. It ends by storing %d0 at that index.
struct PtxRun {
  sim::Memory memory;
  std::string text;
  sim::Module module;
  const sim::Kernel& kernel;
  std::vector<std::uint64_t> values;
  sim::Outcome outcome;

  explicit PtxRun(const std::string& body, sim::Launch launch = {}, const std::string& before = "")
      : text(".version 8.0\n.target sm_80\n.address_size 64\n" + before + R"(
.entry k(.param .u64 buffer) {
  .reg .pred %p<4>; .reg .b16 %h<4>; .reg .b32 %r<8>, %t; .reg .b64 %d<8>, %all, %own;
  .loc 1 1 0
  ld.param.u64 %all, [buffer];
  mad.lo.u32 %t, %ctaid.x, %ntid.x, %tid.x;
  mad.wide.u32 %own, %t, 8, %all;
)" + body + "\n st.global.u64 [%own], %d0;\n ret;\n}\n.file 1 \"k.cu\"\n"),
        module(text, memory),
        kernel(module.kernel("k")),
        values(launch.grid.size() * launch.block.size()) {
    const sim::Allocation* buffer =
        memory.allocate(8 * values.size(), sim::Allocation::device, [] { return "of the test"; });
    const void* const arguments[] = {&buffer->address};
    launch.arguments = arguments;
    outcome = run(kernel, memory, launch);
    std::memcpy(values.data(), buffer->bytes, buffer->size);
  }

  [[nodiscard]] std::string faults() const {
    std::string all;
    for (const sim::Fault& fault : outcome.faults) all += fault.text(kernel);
    return all;
  }
};

}  // namespace mandelbench::test
