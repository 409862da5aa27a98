// Gives the stand-in card the times of the model's schedule. Pictures of that length would take the
// virtual GPU hours, so their pixels come from the vector kernel.
#pragma once

#include "variants/catalog.hpp"

namespace mandelbench::test {

void time_by_the_model(Catalog& catalog);

}  // namespace mandelbench::test
