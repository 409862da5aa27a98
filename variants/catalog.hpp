// All the variants. Listing, sweeps, verification, tests and plots pick them up from here.
#pragma once

#include <deque>

#include "variants/variant.hpp"

namespace mandelbench {

// A deque, because cases point at its entries.
using Catalog = std::deque<Variant>;

Catalog builtin_catalog();

std::vector<std::string> variant_names(const Catalog& catalog);
const Variant& find_variant(const Catalog& catalog, std::string_view name);

}  // namespace mandelbench
