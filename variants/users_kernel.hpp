// A user's source file as a variant.
#pragma once

#include "kernels/source/caller.hpp"
#include "support/json.hpp"
#include "variants/variant.hpp"

namespace mandelbench {

// --define NAME=... is the axis of this name and then NAME.
inline constexpr std::string_view kDefineAxis = "define-";

struct UsersKernel {
  source::Source source;        // with each macro's first value
  std::size_t pixel_bytes = 0;  // 0 if they are to be found
  bool guessed = false;         // the call
  bool guess_is_sure = true;
  // What the command line says of a picture that is fixed in the source.
  bool size_given = false;
  bool view_given = false;
  bool limit_given = false;
  std::optional<Precision> precision = std::nullopt;  // that it must have

  // What the call lets the harness choose.
  [[nodiscard]] bool takes(const char* names) const;
  [[nodiscard]] bool takes_size() const;
  [[nodiscard]] bool takes_view() const;
  [[nodiscard]] bool takes_shape() const;
};

// What the examination found. See harness/check/examination.hpp.
struct Findings {
  Json facts;

  [[nodiscard]] std::string fault() const { return facts.value("fault", ""); }
  [[nodiscard]] std::size_t pixel_bytes() const { return facts.value("pixel_bytes", 4); }
};

Variant users_variant(const UsersKernel& kernel);

// With the case's values for the macros.
source::Source source_of(const Case& item);
// The picture as the call can be told of it.
View view_for_call(const Case& item, View view);
// On the case's device, and set to its picture.
std::shared_ptr<source::Caller> caller_for(const Case& item, Devices& devices);
gpu::Settings launch_settings(const Case& item);

inline std::size_t row_bytes_of(const Case& item) {
  return item.findings ? item.findings->pixel_bytes() * item.job.view.width : item.job.row_bytes();
}

// As it would be typed, with a space before it.
std::string flag_text(const std::string& axis, const std::string& value);

}  // namespace mandelbench
