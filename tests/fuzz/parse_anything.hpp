// Gives the same bytes to every parser of typed input. Only InputError may come of it.
#pragma once

#include <algorithm>

#include "harness/model/gpu_table.hpp"
#include "harness/plan/sweep.hpp"
#include "harness/results/result_file.hpp"
#include "simulator/module.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"
#include "variants/axes/foreign_location.hpp"
#include "variants/axes/location.hpp"

namespace mandelbench::test {

inline void translate_all_kernels(const std::string& text) {
  for (const sim::Variable& variable : sim::Ptx(text).variables) {
    if (variable.bytes > 1 << 20) throw InputError("");  // it would be allocated
  }
  sim::Memory memory;
  sim::Module module(text, memory);
  for (const sim::Function& function : module.ptx().functions) {
    if (function.is_kernel) module.kernel(function.name);
  }
}

// Returns how many of the parsers accepted the bytes.
inline int parse_anything(const std::string& bytes) {
  static const Catalog catalog = builtin_catalog();
  const auto expand_if_small = [](const Selection& selection) {
    Selection all = selection;
    if (all.variants.empty()) all.variants = {"simd", "cuda"};
    if (count_cases(catalog, all) > 200) return;
    for (const Case& item : expand(catalog, all)) {
      Devices none({[] { return gpu::GpuList(); }, nullptr});
      why_skipped(item, none);
    }
  };
  const std::vector<std::function<void()>> parsers{
      [&] {
        const std::size_t equals = std::min(bytes.find('='), bytes.size());
        expand_if_small(Selection().set(bytes.substr(0, equals),
                                        bytes.substr(std::min(equals + 1, bytes.size()))));
      },
      [&] {
        // A location would name a file, and only these bytes are to be read.
        const std::string text = decode_text(bytes);
        if (normalized(text).find("location") != std::string::npos ||
            text.find("\\u") != std::string::npos)
          throw InputError("");
        for (const Selection& sweep : parse_study(text, "fuzz").sweeps) expand_if_small(sweep);
      },
      [&] { expand_if_small(parse_location(decode_text(bytes))); },
      [&] { parse_fraktaler_3(decode_text(bytes)); },
      [&] { parse_results(decode_text(bytes)); },
      [&] { parse_gpu_table(decode_text(bytes)); },
      [&] { translate_all_kernels(bytes); },
  };
  int accepted = 0;
  for (const auto& parse : parsers) {
    try {
      parse();
      ++accepted;
    } catch (const InputError&) {
      continue;
    }
  }
  return accepted;
}

}  // namespace mandelbench::test
