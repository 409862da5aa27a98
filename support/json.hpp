// JSON, with keys in the order in which they were added.
#pragma once

#include <nlohmann/json.hpp>

#include <string>

namespace mandelbench {

using Json = nlohmann::ordered_json;

// Bytes that are not UTF-8, as in a label from a Latin-1 terminal, are replaced.
inline std::string dump(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

// A string as it is, and anything else as JSON.
inline std::string plain_text(const Json& json) {
  return json.is_string() ? json.get<std::string>() : dump(json);
}

// The same for the value at a pointer such as "/machine/cpu". Empty if there is none.
inline std::string text_at(const Json& json, const char* pointer) {
  const Json::json_pointer path(pointer);
  return json.contains(path) && !json[path].is_null() ? plain_text(json[path]) : "";
}

}  // namespace mandelbench
