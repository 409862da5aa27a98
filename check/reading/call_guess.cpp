#include "check/reading/call_guess.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <regex>
#include <utility>

#include "check/reading/outline.hpp"
#include "support/text.hpp"

namespace mandelbench::source {
namespace {

using Meanings = std::vector<std::string>;

// A pattern for a name in lower case without its underscores, and its meanings between spaces.
using Rules = std::initializer_list<std::pair<const char*, const char*>>;

const Rules kIntegers{
    {".*(iter|limit|dwell|depth|steps).*|max(it|its|n|i|count)?|nmax|it|its", "N"},
    {".*(width|col).*|(img|image)?w|(n|res|size|dim|pixels)(x|re)|x(res|size|dim|pixels|n)|(img|"
     "image)?(size|dim|res)",
     "W"},
    {".*(height|rows).*|(img|image)?h|(n|res|size|dim|pixels)(y|im)|y(res|size|dim|pixels|n)", "H"},
    {"numel|(n|num|total)?(pixels|points|elements)|total|count", "W*H"},
    {"n", "N W*H W"},
    {".*(offset|start).*", "0"}};

// X and Y stand for the ways to name an axis.
const Rules kReals{{"X(min|start|lo|low|left|l|begin|0|from)|(min|start|begin|left)X|left", "xmin"},
                   {"X(max|end|fin|stop|hi|high|right|r|to)|(max|end|right)X|right", "xmax"},
                   {"Y(min|lo|low|bottom)|(min|bottom)Y|bottom", "ymin"},
                   {"Y(max|hi|high|top|upper|u)|(max|top)Y|top", "ymax"},
                   {"Y(start|begin|0|from)|(start|begin)Y", "ymin ymax"},
                   {"Y(end|fin|stop|to)|endY", "ymax ymin"},
                   {"X1", "xmax xmin"},
                   {"X2", "xmax"},
                   {"Y1", "ymax ymin"},
                   {"Y2", "ymax"},
                   {".*(center|centre|mid).*X|X(center|centre|mid|c)|cX", "cx"},
                   {".*(center|centre|mid).*Y|Y(center|centre|mid|c)|cY", "cy"},
                   {".*(step|pitch|spacing|pixelsize|delta|incr).*|d(el)?(X|Y)", "step"},
                   {"(scale|k|resolution|inc)(X|Y)?|(X|Y)(scale|inc)", "step span"},
                   {"X?(span|range|width|size)|(span|range)X", "span"},
                   {"Y(span|range)|(span|range)Y|height", "span*H/W"},
                   {".*(thresh|bailout|escape|radius).*(2|sq|squared)|r2", "R2"},
                   {".*radius.*|r", "R"},
                   {".*(thresh|bailout|escape|limit).*", "R2 R"}};

Meanings by_rules(const Rules& rules, std::string name) {
  name = lowercase(name);
  std::erase(name, '_');
  for (const auto& [pattern, meanings] : rules) {
    std::string whole = std::regex_replace(pattern, std::regex("X"), "(x|re|real|r)");
    whole = std::regex_replace(whole, std::regex("Y"), "(y|im|imag|imaginary|i)");
    if (std::regex_match(name, std::regex(whole))) return split(meanings, ' ');
  }
  return {};
}

bool is_real(const std::string& type) {
  return type.ends_with("float") || type.ends_with("double");
}

Meanings meanings_of(const Parameter& parameter, Language language, bool& has_out) {
  const std::string& type = parameter.type;
  if (parameter.is_pointer) {
    Meanings table = by_rules({{"Xs?", "re"}, {"Ys?", "im"}}, parameter.name);
    if (is_real(type) && !table.empty()) return table;
    return parameter.is_const || std::exchange(has_out, true) ? Meanings() : Meanings{"out"};
  }
  if (Names{"int2", "uint2", "float2", "double2", "float4", "double4"}.contains(type)) {
    Meanings parts = type.ends_with("int2") ? Meanings{"W, H"}
                     : type.ends_with('2')
                         ? Meanings{"cx, cy", "xmin, ymin"}
                         : Meanings{"xmin, xmax, ymin, ymax", "xmin, ymin, xmax, ymax"};
    for (std::string& part : parts)
      part = language == Language::opencl ? fmt::format("({})({})", type, part)
                                          : fmt::format("make_{}({})", type, part);
    return parts;
  }
  Meanings found = by_rules(is_real(type) ? kReals : kIntegers, parameter.name);
  // A type of the user's own may be either.
  return found.empty() && !is_real(type) && !type.ends_with("int")
             ? by_rules(kReals, parameter.name)
             : found;
}

// A function of one point, such as int dwell(double, double, int), gets the loops around it.
std::string around_a_point(const Definition& function) {
  const std::vector<Parameter>& all = function.parameters;
  const auto is_coordinate = [](const Parameter& own) {
    return !own.is_pointer && is_real(own.type);
  };
  if (all.size() < 2 || all.size() > 3 || !is_coordinate(all[0]) || !is_coordinate(all[1]) ||
      function.result == "void" || function.body.all(kLoops).empty() ||
      (all.size() == 3 && by_rules(kIntegers, all[2].name) != Meanings{"N"}))
    return "";
  return fmt::format(
      "for (int y = 0; y < H; y++) for (int x = 0; x < W; x++) (({}*)out)[y * W + x] = {}(re[x], "
      "im[y]{})",
      is_real(function.result) ? function.result : "int", function.scope + function.name,
      all.size() == 3 ? ", N" : "");
}

Meanings launches_for(const Definition& kernel, Node file) {
  const Node code = kernel.body.names().contains("blockIdx") ? kernel.body : file;
  if (code.has("blockIdx.x") && code.has("threadIdx.x") && !code.names().contains("blockDim") &&
      !code.has("blockIdx.y") && !code.has("blockIdx.x*"))
    return {"<<<W, H>>>"};
  if (!code.has("blockIdx.y")) return {"<<<grid, block>>>"};
  if (!code.names().contains("threadIdx")) return {"<<<dim3(W, H), 1>>>"};
  if (!code.has("threadIdx.y")) return {"<<<dim3((W + 255) / 256, H), 256>>>"};
  return {"<<<grid, block>>>",
          "<<<dim3((H + block.x - 1) / block.x, (W + block.y - 1) / block.y), block>>>"};
}

std::string callable_name(const Definition& function) {
  return function.scope + function.name + (function.is_template ? "<double>" : "");
}

bool call_names(const std::string& call, const char* name) {
  return Syntax::of_statements(call).root().names().contains(name);
}

// A parameter that means nothing becomes `?name`.
Guess guess_for(const Definition& function, Language language, Node file) {
  constexpr std::size_t kMostLists = 4;
  bool has_out = false;
  std::vector<Meanings> lists(1);
  for (const Parameter& parameter : function.parameters) {
    Meanings meanings = meanings_of(parameter, language, has_out);
    if (meanings.empty()) meanings = {"?" + parameter.name};
    std::vector<Meanings> longer;
    for (const std::string& meaning : meanings) {
      for (const Meanings& list : lists) {
        const bool repeats = meanings.size() > 1 && meaning.starts_with('y') &&
                             std::ranges::count(list, meaning) != 0;
        if (!repeats && longer.size() < kMostLists) longer.emplace_back(list).push_back(meaning);
      }
    }
    if (longer.empty()) longer.emplace_back(lists[0]).push_back("?" + parameter.name);
    lists = longer;
  }
  if (!has_out) {
    const std::string loops = language <= Language::cpp ? around_a_point(function) : "";
    return {loops.empty() ? Meanings() : Meanings{loops}, false};
  }
  // An array of coordinates may have an entry for each pixel, and not for each column.
  Guess guess{{}, lists.size() == 1 && std::ranges::count(lists[0], "re") == 0};
  for (const std::string& launch :
       language == Language::cuda ? launches_for(function, file) : Meanings{""}) {
    for (const Meanings& list : lists)
      guess.calls.push_back(
          fmt::format("{}{}({})", callable_name(function), launch, joined(list, ", ")));
  }
  return guess;
}

// The Mandelbrot set's is the likeliest.
int promise_of(const Definition& function) {
  const std::string name = lowercase(function.name);
  return (name.find("julia") == std::string::npos ? 2 : 0) +
         (name.find("mandel") != std::string::npos || name.find("fractal") != std::string::npos
              ? 1
              : 0);
}

// The largest number, or constant, that an index is multiplied by or compared with outside loops.
std::uint32_t fixed_side(const Definition& kernel, Node file) {
  std::map<std::string, std::string> constants;
  for (const Node own : file.all({"init_declarator"}))
    constants[own["declarator"].text()] = own["value"].text();
  std::uint32_t side = 0;
  for (const Node own : kernel.body.all({"binary_expression"})) {
    if (!own["operator"].is({"*", "<", ">=", "%"}) || own.enclosing(kLoops)) continue;
    for (const std::string& text : {own["left"].text(), own["right"].text()}) {
      const std::string& digits = constants.contains(text) ? constants[text] : text;
      const long number =
          digits.find('.') == std::string::npos ? std::strtol(digits.c_str(), nullptr, 10) : 0;
      if (number > 256 && number <= 8192) side = std::max<std::uint32_t>(side, number);
    }
  }
  return side == 0 ? LooseCall().side : side;
}

// Programs differ on what a scale is, and on whether a point is the center, a corner or an offset.
class LooseArguments {
 public:
  static constexpr std::size_t kReadings = 5;

  LooseArguments(const Syntax& syntax, std::size_t reading) : syntax_(syntax), reading_(reading) {}

  std::string of(const Definition& function) {
    Meanings values;
    for (const Parameter& parameter : function.parameters) values.push_back(value_of(parameter, 0));
    return "(" + joined(values, ", ") + ")";
  }

 private:
  // A meaning has a value for each reading, between bars, or one for all.
  [[nodiscard]] std::string read(const Rules& rules, const std::string& name) const {
    const Meanings found = by_rules(rules, name);
    const Meanings values = found.empty() ? Meanings{""} : split(found[0], '|');
    return values[reading_ % values.size()];
  }

  std::string value_of(Parameter parameter, int depth) {
    // As in fBeginX, whose first letter is only its type.
    if (parameter.name.size() > 2 && std::strchr("dfin", parameter.name[0]) != nullptr &&
        std::isupper(static_cast<unsigned char>(parameter.name[1])) != 0)
      parameter.name.erase(0, 1);
    const std::string &type = parameter.type, &name = parameter.name;
    if (const std::vector<Parameter> fields = syntax_.fields_of(type);
        depth < 3 && !fields.empty()) {
      const bool is_pixel = std::ranges::none_of(fields, [](const Parameter& own) {
        return own.is_pointer || is_real(own.type) ||
               by_rules(kIntegers, own.name) == Meanings{"W"};
      });
      const bool is_point =
          fields.size() == 2 && is_real(fields[0].type) && is_real(fields[1].type);
      std::string text = "[&] { " + type + " own{}; ";
      for (std::size_t i = 0; i < fields.size(); ++i) {
        const std::string value =
            is_point ? split(point_for(name), ',')[i] : value_of(fields[i], depth + 1);
        if (value != "{}") text += fmt::format("own.{} = {}; ", fields[i].name, value);
      }
      if (!parameter.is_pointer) return text + "return own; }()";
      if (!is_pixel && depth == 0)
        return text + type + "* kept = MbSpare(); memcpy(kept, &own, sizeof own); return kept; }()";
    }
    if (parameter.is_pointer) return "MbSpare()";
    if (type.find("omplex") != std::string::npos || type == "double2" || type == "float2")
      return "{" + point_for(name) + "}";
    if (type == "dim3" && depth == 0)
      return taken_.emplace_back(std::ranges::count(taken_, "grid") == 0 ? "grid" : "block");
    if (type == "int2" || type == "uint2" || type == "dim3") return "{1024, 1024}";
    std::string value = is_real(type)
                            ? read({{".*(aspect|ratio).*", "1"},
                                    {".*(scale|zoom|factor|magni).*", "step|span|1|W/span|2"},
                                    {".*(shift|off|pan|move|pos|trans).*X|X(shift|off|pos|trans).*",
                                     "xmin|0|0|0|cx"},
                                    {".*(shift|off|pan|move|pos|trans).*Y|Y(shift|off|pos|trans).*",
                                     "ymin|0|0|0|cy"}},
                                   name)
                            : read({{".*(stride|pitch|span).*", "4*W|W"},
                                    {".*(samples|aa|per|scale|zoom|channels).*", "1"}},
                                   name);
    bool has_out = true;
    Meanings meanings = meanings_of(parameter, Language::cuda, has_out);
    const auto is_taken = [&](std::size_t i) {
      return std::ranges::count(taken_, meanings[i]) != 0;
    };
    if (meanings.size() > 1 && (is_taken(0) || (meanings[0].ends_with("max") && !is_taken(1))))
      meanings.erase(meanings.begin());
    if (value.empty() && !meanings.empty()) value = meanings[0];
    if (value.empty())
      value = is_real(type)
                  ? read({{"X.*|.*X", "xmin|cx|cx|cx|0"}, {"Y.*|.*Y", "ymin|cy|cy|cy|0"}}, name)
                  : read({{".*(dim|size|len|res).*|[xwn]", "W"},
                          {"[yh]", "H"},
                          {".*", type.find("int") == std::string::npos ? "" : "{}|1|1|1|W"}},
                         name);
    return taken_.emplace_back(value.empty() ? "{}" : value);
  }

  [[nodiscard]] std::string point_for(const std::string& name) const {
    return read({{".*(step|delta|scale|inc).*", "step,step"},
                 {".*(max|end|hi|right|1).*", "xmax,ymax"},
                 {".*(cent|mid).*", "cx,cy"},
                 {".*(size|dim|span|range).*", "span,span"},
                 {".*", "xmin,ymin|cx,cy"}},
                name);
  }

  const Syntax& syntax_;
  std::size_t reading_;
  Meanings taken_;
};

}  // namespace

Guess guess_call(const Source& source, const std::string& text) {
  const Syntax syntax(text, source.language == Language::opencl);
  const Outline first(source, source.used({source.first}));
  Guess best;
  int highest = -1;
  for (const Definition& function : syntax.functions()) {
    if (function.is_member ||
        (source.language >= Language::opencl ? !function.is_kernel : function.name == "main"))
      continue;
    const Guess guess = guess_for(function, source.language, syntax.root());
    if (guess.calls.empty()) continue;
    const std::string& call = guess.calls[0];
    const bool takes_a_view =
        call_names(call, "xmin") || call_names(call, "cx") || call_names(call, "re");
    const bool is_whole = call.find('?') == std::string::npos;
    const int score = (is_whole && first.find(function.name) != nullptr ? 32 : 0) +
                      (takes_a_view ? 16 : 0) + (is_whole ? 8 : 0) +
                      (call.starts_with("for ") ? 0 : 4) + promise_of(function);
    if (score > highest) best = guess, highest = score;
  }
  if (best.calls.empty())
    throw InputError("no function that draws a picture was found; give its call with --call");
  if (best.calls[0].find('?') != std::string::npos)
    throw InputError("some parameters cannot be guessed; fill in each ? of --call " +
                     shell_word(best.calls[0]));
  return best;
}

LooseCalls loose_calls(const std::string& text) {
  const Syntax syntax(text);
  std::vector<Definition> functions = syntax.functions();
  std::ranges::stable_sort(functions, std::greater(), [](const Definition& own) {
    return std::pair(promise_of(own), own.body.all(kLoops).size());
  });
  LooseCalls calls;
  for (const Definition& function : functions) {
    if (function.is_member || function.name == "main") continue;
    const bool launches = !function.on_device && !function.body.all({"kernel_call_syntax"}).empty();
    if (!function.is_kernel && !launches) continue;
    auto& [readings, side] = (launches ? calls.of_launchers : calls.of_kernels).emplace_back();
    for (std::size_t reading = 0; reading < LooseArguments::kReadings; ++reading) {
      const std::string call = callable_name(function) +
                               (launches ? "" : launches_for(function, syntax.root())[0]) +
                               LooseArguments(syntax, reading).of(function);
      if (std::ranges::count(readings, call) == 0) readings.push_back(call);
    }
    if (!launches && !call_names(readings[0].substr(readings[0].find(">>>") + 3), "W"))
      side = fixed_side(function, syntax.root());
  }
  return calls;
}

std::string called_function(const Source& source) {
  const Outline outline(source);
  const Syntax call = Syntax::of_statements(source.call);
  const auto drawing = outline.drawing_functions();
  std::string found;
  for (const Node name : call.root().all({"identifier"})) {
    const Outline::Function* function = outline.find(name.text());
    const bool draws =
        std::ranges::count(drawing, function) != 0 && !function->body.all(kLoops).empty();
    if (function != nullptr && (found.empty() || draws)) found = function->name;
  }
  return found;
}

bool has_planar_grid(const Source& source) {
  const auto is_planar = [](Node code) {
    return code.has("blockIdx.y") || code.has("threadIdx.y") || code.has("get_global_id(1)") ||
           code.has("get_group_id(1)");
  };
  const Outline outline(source);
  if (const Outline::Function* kernel = outline.find(called_function(source))) {
    const Names names = kernel->body.names();
    if (names.contains("blockIdx") || names.contains("get_global_id"))
      return is_planar(kernel->body);
  }
  // Some 1D kernels add up both indices in a function of their own.
  return source.call.find("W*H") == std::string::npos &&
         std::ranges::any_of(outline.files,
                             [&](const auto& own) { return is_planar(own.second.root()); });
}

}  // namespace mandelbench::source
