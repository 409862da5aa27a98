// Which line of a user's program made a call.
#pragma once

#include <string>
#include <vector>

namespace mandelbench::sim {

// Cheap to take. Only `line` is slow.
class CallSite {
 public:
  static CallSite here();

  // "file:line", or "the program" if addr2line cannot tell.
  [[nodiscard]] std::string line() const;
  auto operator<=>(const CallSite&) const = default;

 private:
  std::vector<void*> frames_;
};

}  // namespace mandelbench::sim
