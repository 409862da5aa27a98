// What the floating-point instructions share: rounding, flushing, saturation and f16.
#pragma once

#include <cmath>

#include "simulator/translator/translator.hpp"

namespace mandelbench::sim {

// A card's f32 units give one NaN, whatever went in.
template <class T>
T canonical(T value) {
  if constexpr (sizeof(T) == 4) return std::isnan(value) ? std::bit_cast<float>(0x7FFFFFFF) : value;
  return value;
}

inline float flushed(float value) {
  return std::abs(value) < std::numeric_limits<float>::min() ? std::copysign(0.0F, value) : value;
}

// The modifiers of one instruction, which it takes.
class FloatModes {
 public:
  explicit FloatModes(Translator& t);

  // For a pair of f16, `half` says which.
  Slot read(std::size_t operand, Type type, int half = 0) const;
  // Emits `define()`, which gives an f64 for an f16, and returns the result's bits.
  Slot rounded(Type type, const std::function<Slot()>& define) const;

 private:
  [[nodiscard]] Slot flush(Slot value, Type type) const;

  Translator& t_;
  int rounding_;
  bool flushes_, saturates_;
};

}  // namespace mandelbench::sim
