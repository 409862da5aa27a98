#include "variants/axes/foreign_location.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "fractal/view.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"
#include "support/toml.hpp"

namespace mandelbench {
namespace {

[[noreturn]] void refuse_formula(const std::string& what) {
  throw InputError(what + " is not supported; only the sets of z^d + c are");
}

ForeignLocation checked(const ForeignLocation& location) {
  in_context("the real part", [&] { parse_decimal(location.re); });
  in_context("the imaginary part", [&] { parse_decimal(location.im); });
  return location;
}

bool is_blank(toml::node_view<const toml::node> node) {
  return node.is_string() && trimmed(node.value_or(std::string())).empty();
}

std::string toml_text(toml::node_view<const toml::node> node, const char* absent) {
  if (!node || is_blank(node)) return absent;
  if (node.is_string()) return node.value_or(std::string());
  if (node.is_integer()) return std::to_string(node.value_or(std::int64_t{0}));
  if (node.is_floating_point()) return to_decimal(node.value_or(0.0));
  return "(not a number)";
}

bool toml_flag(toml::node_view<const toml::node> table, const char* key) {
  const auto node = table[key];
  if (node && !node.is_boolean())
    throw InputError(fmt::format("{} must be true or false, without quotes", key));
  return node.value_or(false);
}

// Whether the text is anything but that number.
bool differs_from(const std::string& text, double number) {
  try {
    return parse_real(text, -1e308, 1e308) != number;
  } catch (const InputError&) {
    return true;
  }
}

// The d of a list of opcodes that computes z^d + c, as `store sqr mul add` does for 3.
std::string power_of(const std::string& opcodes) {
  constexpr std::int64_t kBeyondAnyPower = 1 << 20;
  std::vector<std::string> words = split(opcodes, ' ');
  std::erase(words, "");
  std::int64_t degree = 1;
  std::int64_t stored = 0;
  bool is_power = words.back() == "add";
  words.pop_back();
  for (const std::string& word : words) {
    is_power = is_power && (word == "store" || word == "sqr" || (word == "mul" && stored > 0));
    if (word == "store") stored = degree;
    if (word == "sqr") degree = std::min(2 * degree, kBeyondAnyPower);
    if (word == "mul") degree += stored;
  }
  if (!is_power) refuse_formula("the formula " + in_quotes(opcodes));
  return std::to_string(degree);
}

// Opcodes take the place of the other keys.
void read_formula(const toml::table& formula, ForeignLocation& location) {
  const std::string opcodes = toml_text(formula["opcodes"], "");
  const std::string power = opcodes.empty() ? toml_text(formula["power"], "2") : power_of(opcodes);
  if (!location.power.empty() && location.power != power)
    refuse_formula("a hybrid of several powers");
  location.power = power;
  for (const char* fold : {"abs_x", "abs_y", "neg_x", "neg_y"}) {
    if (toml_flag(toml::node_view<const toml::node>(formula), fold))
      refuse_formula(fmt::format("a formula with {}", fold));
  }
}

// toml++ 3.3 overflows the stack on a key of very many parts, and its behavior is undefined on many
// characters outside ASCII. No field that is read here needs either.
std::string safe_toml(const std::string& text) {
  constexpr std::ptrdiff_t kMaxDots = 4000;
  if (std::ranges::count(text, '.') > kMaxDots) {
    throw InputError(fmt::format("it has more than {} dots, which is the limit", kMaxDots));
  }
  std::string safe;
  for (const std::string& line : split(text, '\n')) safe += normalized(line) + "\n";
  std::ranges::replace_if(
      safe, [](unsigned char c) { return c > 0x7F; }, '?');
  return safe;
}

// Both programs leave out whatever has its default.
ForeignLocation fraktaler_3_location(const toml::table& file) {
  const auto place = file["location"];
  if (!place.is_table() && toml_text(file["program"], "") != "fraktaler-3")
    throw InputError("it has no location.real, location.imag or location.zoom");
  const auto image = file["image"];
  const auto transform = file["transform"];
  const bool sized = image["width"] || image["height"];
  ForeignLocation location{.re = toml_text(place["real"], "0"),
                           .im = toml_text(place["imag"], "0"),
                           .zoom = toml_text(place["zoom"], "1"),
                           .iterations = toml_text(file["bailout"]["iterations"], "1024"),
                           .radius = toml_text(file["bailout"]["escape_radius"], "625"),
                           .width = toml_text(image["width"], sized ? "1024" : ""),
                           .height = toml_text(image["height"], sized ? "576" : ""),
                           .imag_points_down = toml_flag(transform, "reflect")};
  if (const toml::table* formula = file["formula"].as_table()) read_formula(*formula, location);
  if (const toml::array* formulas = file["formula"].as_array()) {
    for (const toml::node& formula : *formulas) {
      if (formula.is_table()) read_formula(*formula.as_table(), location);
    }
  }
  for (const char* key : {"rotate", "stretch_amount", "exponential_map", "vertical_flip"}) {
    const auto value = transform[key];
    if (value.is_boolean() ? value.value_or(false) : differs_from(toml_text(value, "0"), 0))
      location.ignored_keys.push_back(std::string("transform.") + key);
  }
  return location;
}

ForeignLocation rust_fractal_location(const toml::table& file) {
  const bool sized = file.contains("image_width") || file.contains("image_height");
  ForeignLocation location{.re = toml_text(file["real"], "-0.75"),
                           .im = toml_text(file["imag"], "0"),
                           .zoom = toml_text(file["zoom"], "1"),
                           .iterations = toml_text(file["iterations"], "1000"),
                           .width = toml_text(file["image_width"], sized ? "1000" : ""),
                           .height = toml_text(file["image_height"], sized ? "1000" : ""),
                           .imag_points_down = true};
  if (differs_from(toml_text(file["rotate"], "0"), 0)) location.ignored_keys.emplace_back("rotate");
  return location;
}

// Older files of Kalles Fraktaler have the first three presets under the name SmoothMethod.
void read_bailout_radius(std::map<std::string, std::string>& fields, ForeignLocation& location) {
  const bool is_old = !fields.contains("bailoutradiuspreset");
  const char* key = is_old ? "SmoothMethod" : "BailoutRadiusPreset";
  const std::string preset = fields[lowercase(key)];
  if (preset.empty()) return;
  if (preset == "1" || preset == "2")
    location.radius = "2";
  else if (preset == "3" && !is_old)
    location.radius = fields["bailoutradiuscustom"];
  else
    location.radius = "10000";
  // The low preset is 2^(1/(d-1)), which is below our smallest radius from d = 3 on.
  if (preset == "2" && !location.power.empty() && location.power != "2")
    location.ignored_keys.emplace_back(key);
}

}  // namespace

ForeignLocation read_kalles_fraktaler(const std::filesystem::path& path) {
  std::map<std::string, std::string> fields;
  for (const std::string& line : split(read_text(path, limits::kSettingsFileBytes), '\n')) {
    const std::size_t colon = line.find(':');
    if (colon == std::string::npos) continue;
    fields[normalized(line.substr(0, colon))] = trimmed(std::string_view(line).substr(colon + 1));
  }
  const auto require = [&](const char* key, const char* wanted, const char* name) {
    if (fields.contains(key) && fields[key] != wanted)
      refuse_formula(name + in_quotes(fields[key]));
  };
  if (fields.contains("fractaltype") && fields["fractaltype"] == "1") {
    refuse_formula("the Burning Ship (FractalType 1)");
  }
  require("fractaltype", "0", "FractalType ");
  require("usehybridformula", "0", "UseHybridFormula ");
  for (const char* key : {"Re", "Im", "Zoom"}) {
    if (!fields.contains(lowercase(key)))
      throw InputError(fmt::format("it has no '{}:' line", key));
  }
  const auto is_not = [&](const char* key, double plain) {
    const auto field = fields.find(lowercase(key));
    return field != fields.end() && differs_from(field->second, plain);
  };
  for (const auto& [key, plain] : {std::pair{"SeedR", 0}, {"SeedI", 0}, {"real", 1}, {"imag", 1}}) {
    if (is_not(key, plain))
      refuse_formula(fmt::format("{} {}", key, in_quotes(fields[lowercase(key)])));
  }
  ForeignLocation location{.re = fields["re"],
                           .im = fields["im"],
                           .zoom = fields["zoom"],
                           .iterations = fields["iterations"],
                           .power = fields["power"],
                           .width = fields["imagewidth"],
                           .height = fields["imageheight"],
                           .imag_points_down = !is_not("ImagPointsUp", 0)};
  read_bailout_radius(fields, location);
  for (const auto& [key, plain] : {std::pair{"RotateAngle", 0},
                                   {"Rotate", 0},
                                   {"StretchAmount", 0},
                                   {"Ratio", 360},
                                   {"ExponentialMap", 0},
                                   {"BailoutNormPreset", 1}}) {
    if (is_not(key, plain)) location.ignored_keys.emplace_back(key);
  }
  return checked(location);
}

ForeignLocation parse_fraktaler_3(const std::string& text) {
  toml::table parsed;
  try {
    parsed = toml::parse(safe_toml(text));
  } catch (const toml::parse_error& error) {
    throw InputError(fmt::format("it is not valid TOML: line {}: {}", error.source().begin.line,
                                 error.description()));
  }
  const toml::table& file = parsed;
  const bool at_top_level = file.contains("real") || file.contains("imag") || file.contains("zoom");
  ForeignLocation location = at_top_level && !file.contains("location")
                                 ? rust_fractal_location(file)
                                 : fraktaler_3_location(file);
  for (const char* key : {"location.real", "location.imag", "location.zoom", "image.width",
                          "image.height", "bailout.iterations", "bailout.escape_radius", "real",
                          "imag", "zoom", "iterations", "image_width", "image_height"}) {
    if (is_blank(file.at_path(key))) location.empty_keys.emplace_back(key);
  }
  return checked(location);
}

}  // namespace mandelbench
