// What the harness must know of a user's kernel, once check/ has examined it.
#pragma once

#include "support/json.hpp"
#include "variants/case.hpp"

namespace mandelbench {

// --define NAME=... is the axis of this name and then NAME.
inline constexpr std::string_view kDefineAxis = "define-";

struct Findings {
  struct Judgement {
    std::string fault;  // empty if the picture is right
    std::uint64_t checked_pixels, wrong_pixels;
  };

  std::string fault;
  std::string skipped;  // why it is not run
  std::size_t pixel_bytes = 4;
  bool skips_inside = false;
  Json record = Json::object();  // the fields that say which code this is

  virtual ~Findings() = default;
  [[nodiscard]] virtual Judgement judge(const Case& item, const std::byte* image) const = 0;
};

inline std::size_t row_bytes_of(const Case& item) {
  return item.findings ? item.findings->pixel_bytes * item.job.view.width : item.job.row_bytes();
}

// As it would be typed, with a space before it.
std::string flag_text(const std::string& axis, const std::string& value);

}  // namespace mandelbench
