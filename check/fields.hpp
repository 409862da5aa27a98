// Lets a struct that lists its `fields` pass from a worker process to its parent.
#pragma once

#include <tuple>

#include "support/json.hpp"

namespace mandelbench {

template <class T>
concept HasFields = requires(T own) {
  own.fields();
};

template <HasFields T>
void to_json(Json& json, T own) {
  json = Json::array();
  std::apply([&](const auto&... field) { (json.push_back(Json(field)), ...); }, own.fields());
}

template <HasFields T>
void from_json(const Json& json, T& own) {
  std::size_t i = 0;
  std::apply(
      [&](auto&... field) { ((field = json.at(i++).get<std::decay_t<decltype(field)>>()), ...); },
      own.fields());
}

}  // namespace mandelbench
