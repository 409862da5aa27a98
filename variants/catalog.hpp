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

std::vector<std::string> variant_names(const Catalog& catalog,
                                       const std::function<bool(const Variant&)>& wanted);
inline bool runs_by_default(const Variant& variant) { return variant.role.by_default; }
inline bool modelled_by_default(const Variant& variant) {
  return variant.role.by_default && (variant.has_warp_plan() || variant.users_kernel);
}

// The axes that are not built in. Of several with one name, the catalog gives the first.
std::vector<Axis> own_axes(const Variant& variant);
std::vector<Axis> own_axes(const Catalog& catalog);

}  // namespace mandelbench
