// Keys that tell which records belong together, and labels that tell them apart.
#pragma once

#include <set>
#include <string>

#include "support/json.hpp"

namespace mandelbench {

using Names = std::set<std::string>;

// Equal for equal values, however they are spelled: 2 and 2.0, or "-0.5" and "-.50".
std::string value_key(const Json& value);
// Equal for records of the same view, whatever its name.
std::string view_key(const Json& record);
// The same, and with the same precision and colors.
std::string picture_key(const Json& record);
// Equal for records of the same variant, view and parameters, on whichever device.
std::string case_key(const Json& record, const Names& without_params = {});

// The fields in which the view differs from the one that its name stands for, each after a space.
std::string view_details(const Json& record);
// The record's view in a few words, and the whole case on one line.
std::string view_label(const Json& record);
std::string case_label(const Json& record, const Names& without_params = {});

}  // namespace mandelbench
