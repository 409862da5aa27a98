#include "kernels/source/call_guess.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <regex>
#include <utility>

#include "kernels/source/source_text.hpp"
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
const Rules kReals{{"X(min|start|lo|low|left|l|begin|0|from)|(min|start|left)X|left", "xmin"},
                   {"X(max|end|fin|stop|hi|high|right|r|to)|(max|end|right)X|right", "xmax"},
                   {"Y(min|lo|low|bottom)|(min|bottom)Y|bottom", "ymin"},
                   {"Y(max|hi|high|top|upper|u)|(max|top)Y|top", "ymax"},
                   {"Y(start|begin|0|from)|startY", "ymin ymax"},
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

Meanings meanings_of(const Parameter& parameter, Language language, bool& has_out) {
  const auto is = [&](const char* word) { return mentions(parameter.type, word); };
  if (parameter.is_pointer) {
    const bool reals = is("float") || is("double");
    Meanings table = by_rules({{"Xs?", "re"}, {"Ys?", "im"}}, parameter.name);
    if (reals && !table.empty()) return table;
    return is("const") || std::exchange(has_out, true) ? Meanings() : Meanings{"out"};
  }
  for (const char* vector : {"int2", "uint2", "float2", "double2", "float4", "double4"}) {
    if (!is(vector)) continue;
    const std::string_view type = vector;
    Meanings parts = type.ends_with("int2") ? Meanings{"W, H"}
                     : type.ends_with('2')
                         ? Meanings{"cx, cy", "xmin, ymin"}
                         : Meanings{"xmin, xmax, ymin, ymax", "xmin, ymin, xmax, ymax"};
    for (std::string& part : parts)
      part = language == Language::opencl ? fmt::format("({})({})", type, part)
                                          : fmt::format("make_{}({})", type, part);
    return parts;
  }
  const bool real = is("float") || is("double");
  Meanings found = by_rules(real ? kReals : kIntegers, parameter.name);
  // A type of the user's own may be either.
  return found.empty() && !real && !is("int") ? by_rules(kReals, parameter.name) : found;
}

// A function of one point, such as int dwell(double, double, int), gets the loops around it.
std::string around_a_point(const Definition& function) {
  const std::vector<Parameter>& all = function.parameters;
  const auto is_real = [](const Parameter& own) {
    return !own.is_pointer && (mentions(own.type, "float") || mentions(own.type, "double"));
  };
  if (all.size() < 2 || all.size() > 3 || !is_real(all[0]) || !is_real(all[1]) ||
      mentions(function.head, "void") ||
      !(mentions(function.body, "for") || mentions(function.body, "while")) ||
      (all.size() == 3 && by_rules(kIntegers, all[2].name) != Meanings{"N"}))
    return "";
  const char* type = mentions(function.head, "double")  ? "double"
                     : mentions(function.head, "float") ? "float"
                                                        : "int";
  return fmt::format(
      "for (int y = 0; y < H; y++) for (int x = 0; x < W; x++) (({}*)out)[y * W + x] = {}(re[x], "
      "im[y]{})",
      type, function.name, all.size() == 3 ? ", N" : "");
}

Meanings launches_for(const Definition& kernel, const Source& source) {
  if (source.language != Language::cuda) return {""};
  const std::string text = mentions(kernel.body, "blockIdx") ? kernel.body : own_text(source);
  if (!mentions(text, "blockIdx.y")) return {"<<<grid, block>>>"};
  if (!mentions(text, "threadIdx")) return {"<<<dim3(W, H), 1>>>"};
  if (!mentions(text, "threadIdx.y")) return {"<<<dim3((W + 255) / 256, H), 256>>>"};
  return {"<<<grid, block>>>",
          "<<<dim3((H + block.x - 1) / block.x, (W + block.y - 1) / block.y), block>>>"};
}

// A parameter that means nothing becomes `?name`.
Guess guess_for(const Definition& function, const Source& source) {
  constexpr std::size_t kMostLists = 4;
  bool has_out = false;
  Meanings lists{""};
  for (const Parameter& parameter : function.parameters) {
    Meanings meanings = meanings_of(parameter, source.language, has_out);
    if (meanings.empty()) meanings = {"?" + parameter.name};
    Meanings longer;
    for (const std::string& meaning : meanings) {
      for (const std::string& list : lists) {
        const bool repeats =
            meanings.size() > 1 && meaning.starts_with('y') && mentions(list, meaning);
        if (!repeats && longer.size() < kMostLists)
          longer.push_back(list.empty() ? meaning : joined({list, meaning}, ", "));
      }
    }
    lists = longer.empty() ? Meanings{lists[0] + ", ?" + parameter.name} : longer;
  }
  if (!has_out) {
    const std::string loops = source.language <= Language::cpp ? around_a_point(function) : "";
    return {loops.empty() ? Meanings() : Meanings{loops}, false};
  }
  // An array of coordinates may have an entry for each pixel, and not for each column.
  Guess guess{{}, lists.size() == 1 && !mentions(lists[0], "re")};
  const std::string name = function.name + (mentions(function.head, "template") ? "<double>" : "");
  for (const std::string& launch : launches_for(function, source)) {
    for (const std::string& list : lists)
      guess.calls.push_back(fmt::format("{}{}({})", name, launch, list));
  }
  return guess;
}

std::vector<Definition> kernels_in(const Source& source) {
  std::vector<Definition> functions = definitions_in(own_text(source));
  std::erase_if(functions, [&](const Definition& function) {
    if (source.language == Language::cuda) return !mentions(function.head, "__global__");
    if (source.language == Language::opencl)
      return !mentions(function.head, "kernel") && !mentions(function.head, "__kernel");
    return function.name == "main";
  });
  return functions;
}

}  // namespace

Guess guess_call(const Source& source) {
  Guess best;
  int highest = -1;
  for (const Definition& function : kernels_in(source)) {
    const Guess guess = guess_for(function, source);
    if (guess.calls.empty()) continue;
    const std::string& call = guess.calls[0];
    const std::string name = lowercase(function.name);
    const bool takes_a_view =
        mentions(call, "xmin") || mentions(call, "cx") || mentions(call, "re");
    const int score = (call.find('?') == std::string::npos ? 8 : 0) + (takes_a_view ? 16 : 0) +
                      (call.starts_with("for ") ? 0 : 4) +
                      (name.find("julia") == std::string::npos ? 2 : 0) +
                      (name.find("mandel") != std::string::npos ? 1 : 0);
    if (score > highest) best = guess, highest = score;
  }
  if (best.calls.empty())
    throw InputError("no function that draws a picture was found; give its call with --call");
  if (best.calls[0].find('?') != std::string::npos)
    throw InputError("some parameters cannot be guessed; fill in each ? of --call " +
                     shell_word(best.calls[0]));
  return best;
}

bool has_planar_grid(const Source& source) {
  const auto is_planar = [](const std::string& text) {
    return mentions(text, "blockIdx.y") || mentions(text, "threadIdx.y") ||
           mentions(text, "get_global_id(1)") || mentions(text, "get_group_id(1)");
  };
  for (const Definition& kernel : kernels_in(source)) {
    const bool indexes =
        mentions(kernel.body, "blockIdx") || mentions(kernel.body, "get_global_id");
    if (indexes && mentions(source.call, kernel.name)) return is_planar(kernel.body);
  }
  // Some 1D kernels add up both indices in a function of their own.
  return is_planar(own_text(source)) && !mentions(source.call, "W*H");
}

}  // namespace mandelbench::source
