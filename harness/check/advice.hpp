// What to try next on a user's kernel. Each piece rests on a fact about that kernel.
#pragma once

#include "harness/model/model.hpp"

namespace mandelbench {

// Each has `evidence`, `change` and `rung`, and a `gain` where one can be told. The largest is
// first.
Json cuda_advice(const Case& item, const Catalog& catalog, const GpuSpec& gpu, Model& model);
// From the kernel's measured record, and those of the built-in variants beside it.
Json measured_advice(const Case& item, const Json& own, const std::vector<Json>& records);

}  // namespace mandelbench
