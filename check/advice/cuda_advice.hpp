// What a watched kernel costs, and what to try next on it. Each gain is modelled for that change
// alone, on the kernel as it is.
#pragma once

#include "check/facts.hpp"
#include "check/reading/source.hpp"
#include "check/watching/drawing.hpp"
#include "harness/model/model.hpp"

namespace mandelbench {

void add_time_and_advice(Facts& facts, const Drawing& drawing, const source::Source& source,
                         const Catalog& catalog, const GpuSpec& gpu);

// The model's record for one of our cases. A huge picture's is scaled from a smaller one's.
Json predicted_at_any_size(Model& model, const PlannedCase& planned, const GpuSpec& gpu);

}  // namespace mandelbench
