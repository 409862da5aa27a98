// Makes a program build without the libraries that its kernel does not need, such as a window's.
// The compiler says which statements cannot stay, and the parser says where they end.
#pragma once

#include "check/reading/source.hpp"

namespace mandelbench::source {

enum class Mending : std::uint8_t {
  standard,    // only a newer standard may be tried
  if_missing,  // statements may go, once a header has been found missing
  any
};

// Calls `compile` until it throws no CompileError, and changes the source between the calls.
// Device code is never changed: a function of it stays whole, or goes whole. Throws the first error
// if that does not help, or leaves no kernel.
void mend(Source& source, Mending mending, const std::function<void()>& compile);

}  // namespace mandelbench::source
