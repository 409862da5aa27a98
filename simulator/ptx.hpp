// PTX as it is written: a module's variables and functions, and a function's statements.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/input_error.hpp"

namespace mandelbench::sim {

// What the virtual GPU lacks. The message names it.
class Refusal : public InputError {
 public:
  using InputError::InputError;
};

struct Type {
  char kind = 'b';  // b, u, s or f as in PTX, p for a predicate, and h for a pair of f16
  int bits = 0;

  bool operator==(const Type&) const = default;
};
inline constexpr Type kU32{'u', 32}, kU64{'u', 64}, kF32{'f', 32}, kF64{'f', 64},
    kPredicate{'p', 32};
std::optional<Type> type_named(std::string_view name);

struct Operand {
  // A name or an address may have an offset in `bits`. A list is in braces or parentheses.
  enum Kind : std::uint8_t { name, integer, f32, f64, address, list, pair };

  Kind kind = name;
  std::string_view text = {};
  std::uint64_t bits = 0;
  bool negated = false;
  std::vector<Operand> parts = {};
};

// In the user's own file, even where code of the toolkit's was inlined. Line 0 is unknown.
struct Place {
  int file = 0;
  int line = 0;

  auto operator<=>(const Place&) const = default;
};

// Whether a header is CUDA's or the system's.
bool is_toolkits(std::string_view path);

struct Statement {
  std::string_view text;  // all of it, within the module's text
  std::string_view opcode;
  std::optional<Operand> guard;
  std::vector<Operand> operands;
  Place place;
  int scope = 0;

  [[nodiscard]] bool is(std::initializer_list<std::string_view> starts) const {
    return std::ranges::any_of(starts,
                               [&](std::string_view own) { return opcode.starts_with(own); });
  }
};

struct Variable {
  std::string_view name;
  std::string_view space;  // with its dot; also `.label` and `.branchtargets`
  Type type = {};
  std::uint64_t bytes = 0;  // 0 for an array of no stated length; for a label, its statement
  std::uint64_t alignment = 1;
  std::vector<Operand> initial = {};
};

struct Function {
  std::string_view name;
  bool is_kernel = false;
  std::vector<Variable> results;
  std::vector<Variable> parameters;
  std::uint64_t max_threads = 0;  // from __launch_bounds__
  std::string_view body;          // empty if it is only declared
};

struct Body {
  std::vector<Statement> statements;
  std::vector<int> outer_scopes = {-1};
  std::map<std::pair<int, std::string_view>, Variable> variables;  // by scope and name

  // `%r12` finds `%r<82>`.
  [[nodiscard]] const Variable* find(int scope, std::string_view name) const;
};

// It points into `text`, and throws InputError if that is not PTX.
struct Ptx {
  explicit Ptx(std::string_view text);

  // Most kernels of a module never run, so a body is parsed only when it is needed.
  [[nodiscard]] Body body_of(const Function& function) const;
  [[nodiscard]] const Function* find(std::string_view name) const;
  // "file:line", or empty.
  [[nodiscard]] std::string text_of(Place place) const;

  std::string_view text;
  int architecture = 0;
  std::map<int, std::string> files;
  std::vector<Variable> variables;
  std::vector<Function> functions;
};

}  // namespace mandelbench::sim
