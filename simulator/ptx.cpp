#include "simulator/ptx.hpp"

#include <array>
#include <bit>
#include <charconv>

#include "simulator/tokens.hpp"

namespace mandelbench::sim {
namespace {

bool is_number(std::string_view word) { return !word.empty() && word[0] >= '0' && word[0] <= '9'; }

template <class T>
T parsed(std::string_view digits, auto format) {
  T value{};
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value, format);
  if (error != std::errc() || end != digits.end())
    throw InputError("the PTX has " + in_quotes(digits) + " in place of a number");
  return value;
}

Operand number_from(std::string_view word) {
  const char base = word.size() > 2 && word[0] == '0' ? static_cast<char>(word[1] | ' ') : ' ';
  if (base == 'f' || base == 'd')
    return {
        base == 'f' ? Operand::f32 : Operand::f64, {}, parsed<std::uint64_t>(word.substr(2), 16)};
  if (base != 'x' && word.find_first_of(".eE") != std::string_view::npos)
    return {Operand::f64,
            {},
            std::bit_cast<std::uint64_t>(parsed<double>(word, std::chars_format::general))};
  if (word.ends_with('U')) word.remove_suffix(1);
  if (base == 'x' || base == 'b')
    return {Operand::integer, {}, parsed<std::uint64_t>(word.substr(2), base == 'x' ? 16 : 2)};
  return {Operand::integer, {}, parsed<std::uint64_t>(word, word.starts_with('0') ? 8 : 10)};
}

std::uint64_t count_from(Tokens& tokens) {
  const std::uint64_t count = number_from(tokens.next()).bits;
  if (count >> 40 != 0) throw InputError("a size in the PTX is too large");
  return count;
}

Operand operand_from(Tokens& tokens, int depth = 0) {
  if (depth > 16) throw InputError("an operand in the PTX is nested too deeply");
  const auto inner = [&] { return operand_from(tokens, depth + 1); };
  const std::string_view word = tokens.next();
  Operand operand{Operand::name, word};
  if (word == "!" || word == "-") {
    operand = inner();
    operand.negated = word == "!";
    if (word == "-" && operand.kind == Operand::integer) operand.bits = -operand.bits;
    if (word == "-" && operand.kind == Operand::f32) operand.bits ^= 1U << 31;
    if (word == "-" && operand.kind == Operand::f64) operand.bits ^= 1ULL << 63;
  } else if (word == "{" || word == "(" || word == "[") {
    operand = {Operand::list};
    while (!tokens.take(word == "{" ? "}" : word == "(" ? ")" : "]")) {
      operand.parts.push_back(inner());
      tokens.take(",");
    }
    if (word == "[" && operand.parts.size() == 1)
      operand = {Operand::address, operand.parts[0].text, operand.parts[0].bits};
  } else if (word == "generic" && tokens.take("(")) {
    operand = inner();
    tokens.expect(")");
  } else if (is_number(word)) {
    operand = number_from(word);
  }
  if (tokens.take("+") || tokens.peek() == "-") operand.bits += inner().bits;
  if (tokens.take("|")) return {.kind = Operand::pair, .parts = {operand, inner()}};
  return operand;
}

void flatten(const Operand& operand, std::vector<Operand>& into) {
  if (operand.kind != Operand::list) into.push_back(operand);
  for (const Operand& part : operand.parts) flatten(part, into);
}

// What a declaration says before its names.
Variable kind_from(Tokens& tokens) {
  Variable kind{.space = tokens.next()};
  std::uint64_t elements = 1;
  bool pointer = false;  // what follows `.ptr` is about its target
  while (tokens.peek().starts_with('.')) {
    const std::string_view word = tokens.next();
    pointer = pointer || word.starts_with(".ptr");
    if (word.ends_with(".align")) {
      const std::uint64_t alignment = count_from(tokens);
      if (!pointer) kind.alignment = alignment;
    }
    if (word == ".attribute") operand_from(tokens);
    if (word == ".v2" || word == ".v4") elements = word[2] - '0';
    if (const std::optional<Type> type = type_named(word.substr(1))) kind.type = *type;
  }
  kind.bytes = elements * kind.type.bits / 8;
  kind.alignment = std::max({kind.alignment, kind.bytes, std::uint64_t{1}});
  return kind;
}

Variable named(Variable variable, Tokens& tokens) {
  variable.name = tokens.next();
  if (tokens.take("<")) count_from(tokens), tokens.expect(">");
  while (tokens.take("[")) {
    const std::uint64_t length = tokens.peek() == "]" ? 0 : count_from(tokens);
    if (__builtin_mul_overflow(variable.bytes, length, &variable.bytes))
      throw InputError("an array in the PTX is too large");
    tokens.expect("]");
  }
  if (tokens.take("=")) flatten(operand_from(tokens), variable.initial);
  variable.bytes =
      std::max<std::uint64_t>(variable.bytes, variable.initial.size() * variable.type.bits / 8);
  return variable;
}

std::vector<Variable> declaration_from(Tokens& tokens) {
  // Inline PTX often has `.reg.u32`.
  const std::string_view first = tokens.peek();
  Variable kind = kind_from(tokens);
  if (first.starts_with(".reg."))
    kind = {.space = ".reg", .type = type_named(first.substr(5)).value_or(Type())};
  std::vector<Variable> variables;
  do variables.push_back(named(kind, tokens));
  while (tokens.take(","));
  tokens.expect(";");
  return variables;
}

std::vector<Variable> parameters_from(Tokens& tokens) {
  std::vector<Variable> parameters;
  if (!tokens.take("(")) return parameters;
  while (!tokens.take(")")) {
    parameters.push_back(named(kind_from(tokens), tokens));
    tokens.take(",");
  }
  return parameters;
}

Function function_from(Tokens& tokens) {
  Function function;
  function.is_kernel = tokens.next() == ".entry";
  function.results = parameters_from(tokens);
  function.name = tokens.next();
  function.parameters = parameters_from(tokens);
  while (tokens.peek() != "{") {
    const std::string_view word = tokens.next();
    if (word == ";") return function;
    if (word == ".pragma") tokens.next(), tokens.expect(";");
    if (word != ".maxntid" && word != ".reqntid") continue;
    function.max_threads = count_from(tokens);
    while (tokens.take(",")) function.max_threads *= count_from(tokens);
  }
  function.body = tokens.braced();
  return function;
}

bool is_space(std::string_view word) {
  return word.starts_with(".reg") || word == ".param" || word == ".local" || word == ".shared" ||
         word == ".global" || word == ".const";
}

class PlaceTracker {
 public:
  explicit PlaceTracker(const std::map<int, std::string>& files) : files_(files) {}

  Place current;

  void read(Tokens& tokens) {
    const Position position = position_from(tokens);
    Place place = own(position);
    while (tokens.take(",")) {
      if (tokens.next() != "inlined_at") {
        operand_from(tokens);
      } else if (const Position caller = position_from(tokens); place.line == 0) {
        place = resolved_.contains(caller) ? resolved_[caller] : own(caller);
      }
    }
    if (place.line != 0) current = resolved_[position] = place;
  }

 private:
  using Position = std::array<int, 3>;  // file, line and column

  static Position position_from(Tokens& tokens) {
    Position position{};
    for (int& number : position) number = static_cast<int>(count_from(tokens));
    return position;
  }

  [[nodiscard]] Place own(const Position& position) const {
    const auto file = files_.find(position[0]);
    return file == files_.end() || is_toolkits(file->second) ? Place()
                                                             : Place{position[0], position[1]};
  }

  const std::map<int, std::string>& files_;
  std::map<Position, Place> resolved_;
};

// nvcc writes the bytes of a name that is not ASCII in octal.
std::string unescaped(std::string_view quoted) {
  std::string text;
  for (std::size_t i = 1; i + 1 < quoted.size(); ++i) {
    const bool escaped = quoted[i] == '\\';
    const bool octal = escaped && is_number(quoted.substr(i + 1));
    text += octal ? static_cast<char>(parsed<int>(quoted.substr(i + 1, 3), 8))
                  : quoted[escaped ? i + 1 : i];
    i += octal ? 3 : escaped ? 1 : 0;
  }
  return text;
}

}  // namespace

// nvcc finds its own headers through the folder that it runs from.
bool is_toolkits(std::string_view path) {
  return path.starts_with("/usr/include/") || path.starts_with("/usr/lib/") ||
         path.find("/bin/..") != std::string_view::npos ||
         path.find("/include/cccl/") != std::string_view::npos ||
         path.find("/include/c++/") != std::string_view::npos;
}

std::optional<Type> type_named(std::string_view name) {
  if (name == "pred") return kPredicate;
  if (name == "f16x2") return Type{'h', 32};
  if (name.empty() || std::string_view("busf").find(name[0]) == std::string_view::npos) return {};
  for (const int bits : {8, 16, 32, 64}) {
    if (name.substr(1) == std::to_string(bits) && name != "f8") return Type{name[0], bits};
  }
  return {};
}

const Variable* Body::find(int scope, std::string_view name) const {
  const std::string_view stem = name.substr(0, name.find_last_not_of("0123456789") + 1);
  for (; scope >= 0; scope = outer_scopes[scope]) {
    if (const auto found = variables.find({scope, name}); found != variables.end())
      return &found->second;
    const auto family = variables.find({scope, stem});
    if (family != variables.end() && family->second.space == ".reg") return &family->second;
  }
  return nullptr;
}

Ptx::Ptx(std::string_view text) : text(text) {
  for (Tokens tokens(text); !tokens.peek().empty();) {
    if (tokens.peek() == ".entry" || tokens.peek() == ".func") {
      Function function = function_from(tokens);
      const auto declared = std::ranges::find(functions, function.name, &Function::name);
      (declared == functions.end() ? functions.emplace_back() : *declared) = std::move(function);
    } else if (is_space(tokens.peek())) {
      std::ranges::move(declaration_from(tokens), std::back_inserter(variables));
    } else if (tokens.take(".file")) {
      const int index = static_cast<int>(count_from(tokens));
      files[index] = unescaped(tokens.next());
    } else if (tokens.take(".target") && tokens.peek().starts_with("sm_")) {
      const std::string_view name = tokens.next();
      std::from_chars(name.begin() + 3, name.end(), architecture);
    } else if (tokens.peek() == "{") {
      tokens.braced();  // a section for the debugger
    } else {
      tokens.next();
    }
  }
  if (architecture == 0) throw InputError("the PTX names no target");
}

Body Ptx::body_of(const Function& function) const {
  Body body;
  PlaceTracker places(files);
  int scope = 0;
  const auto declare = [&](const std::vector<Variable>& all) {
    for (const Variable& variable : all) body.variables[{scope, variable.name}] = variable;
  };
  declare(function.results), declare(function.parameters);
  for (Tokens tokens(function.body); !tokens.peek().empty();) {
    const std::string_view first = tokens.peek();
    if (tokens.take("{")) {
      body.outer_scopes.push_back(scope);
      scope = static_cast<int>(body.outer_scopes.size()) - 1;
    } else if (tokens.take("}")) {
      scope = std::max(body.outer_scopes[scope], 0);
    } else if (tokens.take(".loc")) {
      places.read(tokens);
    } else if (is_space(first)) {
      declare(declaration_from(tokens));
    } else if (first.starts_with('.') || first == ";") {
      while (tokens.next() != ";") continue;  // a pragma or a prototype
    } else {
      Statement statement{.place = places.current, .scope = scope};
      if (tokens.take("@")) statement.guard = operand_from(tokens);
      statement.opcode = tokens.next();
      const bool label = tokens.take(":");
      if (label && !tokens.take(".branchtargets")) {
        declare({{.name = first, .space = ".label", .bytes = body.statements.size()}});
        continue;
      }
      for (; tokens.peek() != ";"; tokens.take(","))
        statement.operands.push_back(operand_from(tokens));
      statement.text = {first.begin(), tokens.next().end()};
      if (label) {
        declare({{.name = first, .space = ".branchtargets", .initial = statement.operands}});
      } else {
        body.statements.push_back(std::move(statement));
      }
    }
  }
  return body;
}

const Function* Ptx::find(std::string_view name) const {
  const auto found = std::ranges::find(functions, name, &Function::name);
  return found == functions.end() ? nullptr : &*found;
}

std::string Ptx::text_of(Place place) const {
  return place.line == 0 ? "" : files.at(place.file) + ":" + std::to_string(place.line);
}

}  // namespace mandelbench::sim
