// A user's source file as a variant.
#pragma once

#include "check/facts.hpp"
#include "check/running/caller.hpp"
#include "variants/findings.hpp"
#include "variants/variant.hpp"

namespace mandelbench {

struct UsersKernel {
  source::Source source;  // with each macro's first value, and no call if it is a whole program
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
  [[nodiscard]] bool knows_limit() const { return takes("N") || limit_given; }
};

std::shared_ptr<const Findings> findings_from(const Facts& facts, const source::Source& source);
// Of a case that has been examined.
const Facts& facts_of(const Case& item);

Variant users_variant(const UsersKernel& kernel);

// With the case's values for the macros.
source::Source source_of(const Case& item);
// The picture as the call can be told of it.
View view_for_call(const Case& item, View view);
// On the case's device, and set to its picture.
std::shared_ptr<source::Caller> caller_for(const Case& item, Devices& devices);
gpu::Settings launch_settings(const Case& item);

}  // namespace mandelbench
