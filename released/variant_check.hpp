// The first release had a variant's check under another name, at another place in the struct. A
// designated initializer needs a real member there, so this one name cannot wait for the
// installing.
#pragma once

#include <string>

#define MB_RELEASED_VARIANT_FIELD CaseCheck objection = nullptr;

namespace mandelbench::released {

std::string checked(const auto& variant, const auto& item) {
  return variant.objection ? variant.objection(item) : "";
}

void copy_check(auto& variant) { variant.objection = variant.unsupported; }

}  // namespace mandelbench::released
