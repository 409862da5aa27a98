#include "variants/axes/location.hpp"

#include <fmt/format.h>
#include <png.h>

#include <cstdio>
#include <cstring>

#include "fractal/decimal.hpp"
#include "support/json_input.hpp"
#include "support/limits.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"
#include "variants/axes/foreign_location.hpp"
#include "variants/case_json.hpp"

namespace mandelbench {
namespace {

bool describes_picture(const Axis& axis) {
  return axis.group == AxisGroup::view || axis.group == AxisGroup::layer ||
         axis.group == AxisGroup::picture || axis.name == "coloring" || axis.name == "precision" ||
         axis.name == "arithmetic";
}

// Null if the file is no PNG, or is damaged before its pixels start.
const char* find_location_chunk(png_structp png, png_infop info, std::FILE* file) {
  if (setjmp(png_jmpbuf(png)) != 0) return nullptr;
  png_init_io(png, file);
  png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  png_read_info(png, info);
  png_textp texts = nullptr;
  for (int i = png_get_text(png, info, &texts, nullptr); i-- > 0;) {
    if (std::strcmp(texts[i].key, kLocationChunk) == 0) return texts[i].text;
  }
  return "";
}

std::string location_in_png(const std::filesystem::path& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"),
                                                             std::fclose);
  if (!file) throw InputError(std::string("cannot be read: ") + std::strerror(errno));
  png_structp png = png_create_read_struct(
      PNG_LIBPNG_VER_STRING, nullptr,
      [](png_structp self, png_const_charp) { png_longjmp(self, 1); },
      [](png_structp, png_const_charp) {});
  png_infop info = png_create_info_struct(png);
  const char* chunk = find_location_chunk(png, info, file.get());
  std::string text = chunk == nullptr ? "" : chunk;
  png_destroy_read_struct(&png, &info, nullptr);
  if (chunk == nullptr) throw InputError("it is not a readable PNG file");
  if (text.empty()) throw InputError("this PNG holds no location; only those that render wrote do");
  return text;
}

// The set is symmetric about the real axis, so the mirrored center turns the picture upside down.
std::string negated(const std::string& text) {
  std::string decimal = parse_unbounded_decimal(text);
  if (decimal.starts_with('-')) return decimal.substr(1);
  if (decimal.find_first_of("123456789") >= decimal.find_first_of("eE")) return decimal;  // zero
  return "-" + decimal.substr(decimal.starts_with('+') ? 1 : 0);
}

// Those programs give the view's height, so its width depends on the size that is finally chosen.
std::string span_of(const std::string& zoom_text, const View& view) {
  constexpr std::int64_t kLargestPlainDecade = 299;
  const std::string zoom = in_context("zoom", [&] { return parse_unbounded_decimal(zoom_text); });
  const bool is_plain = zoom.starts_with('-') || decimal_exponent(zoom) <= kLargestPlainDecade;
  const std::int64_t decades = is_plain ? 0 : decimal_exponent(zoom);
  const double plain =
      decades > 0 ? to_double(zoom, -decades)
                  : in_context("zoom", [&] { return parse_real(zoom_text, 1e-30, 1e308); });
  std::string span = to_decimal(4 / plain * view.width / view.height, -decades);
  if (decimal_exponent(span) < kDeepestDecade) {
    throw InputError(fmt::format("the zoom {} is too deep; spans go down to 1e{}",
                                 in_quotes(zoom_text), kDeepestDecade));
  }
  return span;
}

void refuse_unless_json(const std::string& bytes) {
  try {
    const std::string text = decode_text(bytes);
    if (!trimmed(text).starts_with('{')) parse_settings(text);
  } catch (const InputError&) {
    throw InputError(
        "this format is not read. A location can be mandelbench's .json or .png, Kalles "
        "Fraktaler's .kfr, or the .toml of Fraktaler 3 or rust-fractal");
  }
}

// A value that `top` overrides is not judged.
Selection placed(const ForeignLocation& foreign, const Selection& top,
                 std::vector<std::string>& warnings) {
  Selection selection;
  Case item;
  const auto take = [&](const char* axis, const std::string& text) {
    if (!top.has(axis) && !text.empty()) selection.set(axis, text);
    const Selection& chosen = top.has(axis) ? top : selection;
    if (chosen.has(axis)) find_axis(axis).apply(item, chosen.axes.at(axis)[0]);
  };
  take("center", foreign.re + "," + (foreign.imag_points_down ? negated(foreign.im) : foreign.im));
  take("iterations", foreign.iterations);
  take("radius", foreign.radius);
  take("power", foreign.power == "2" ? "" : foreign.power);
  if (foreign.width.empty() != foreign.height.empty() && !top.has("size")) {
    throw InputError(fmt::format("the image has a {} and no {}; add it, or give --size",
                                 foreign.width.empty() ? "height" : "width",
                                 foreign.width.empty() ? "width" : "height"));
  }
  take("size", foreign.width.empty() ? "" : foreign.width + "x" + foreign.height);
  const View& view = item.job.view;
  const bool has_span = top.has("span") || top.has("bounds") || top.has("view");
  take("span", has_span ? "" : span_of(foreign.zoom, view));
  if (selection.has("power") && !resolves(view, Precision::f64)) {
    throw InputError(fmt::format("power {} is not supported this deep; perturbation is for power 2",
                                 in_quotes(foreign.power)));
  }
  for (const std::string& key : foreign.empty_keys)
    warnings.push_back(key + " is empty, so it has that program's default");
  for (const std::string& key : foreign.ignored_keys) {
    warnings.push_back(key + " is not supported, so the picture is drawn without it");
  }
  return selection;
}

}  // namespace

Selection select_picture(const Case& item) {
  Selection selection = select_view(item.job.view);
  const Case defaults;
  for (const Axis& axis : all_axes()) {
    if (axis.group == AxisGroup::view || !describes_picture(axis) || !axis.read) continue;
    if (axis.matters && !axis.matters(item)) continue;
    const bool optional = axis.group == AxisGroup::method || axis.group == AxisGroup::picture;
    if (!optional || axis.read(item) != axis.read(defaults))
      selection.axes[axis.name] = {axis.read(item)};
  }
  return selection;
}

std::string location_json(const Case& item) {
  const Selection selection = select_picture(item);
  Json json{{"schema", 1}};
  for (const Axis& axis : all_axes()) {
    if (selection.has(axis.name)) json[axis.name] = to_json(selection.axes.at(axis.name)[0]);
  }
  return dump(json, 2) + "\n";
}

bool is_own_location(const std::filesystem::path& path) {
  try {
    const std::string text = read_text(path, limits::kSettingsFileBytes);
    const Selection place = parse_location(text);
    const Json json = parse_json(text);
    return json.contains("schema") && place.has("center") && place.has("span") &&
           place.has("size") && text == dump(json, 2) + "\n";
  } catch (const InputError&) {
    return false;
  }
}

Selection parse_location(const std::string& json_text) {
  std::vector<std::string> keys{"schema"};
  for (const Axis& axis : all_axes()) {
    if (describes_picture(axis)) keys.push_back(axis.name);
  }
  const Json json = parse_settings(json_text);
  if (json.contains("results")) throw InputError("it is a result file, not a location");
  Selection selection;
  for (const auto& entry : json.items()) {
    const std::string& key = keys[find_word("key", entry.key(), keys)];
    const std::string text = in_context(key, [&] { return setting_text(entry.value()); });
    if (key == "schema") {
      check_schema_version(text);
    } else if (selection.set(key, text).axes.at(key).size() > 1) {
      throw InputError(key + ": a location takes one value, not " + in_quotes(text));
    }
  }
  return selection;
}

Selection read_location(const std::filesystem::path& path, const Selection& top) {
  std::vector<std::string> warnings;
  Selection selection = read_location(path, top, warnings);
  for (const std::string& warning : warnings)
    fmt::print(stderr, "warning: {}: {}\n", path.string(), warning);
  return selection;
}

Selection read_location(const std::filesystem::path& path, const Selection& top,
                        std::vector<std::string>& warnings) {
  const Selection own = in_context(path.string(), [&] {
    const std::string extension = lowercase(path.extension().string());
    if (extension == ".png") return parse_location(location_in_png(path));
    if (extension == ".kfr") return placed(read_kalles_fraktaler(path), top, warnings);
    const std::string bytes = read_bytes(path, limits::kSettingsFileBytes);
    if (extension == ".toml") return placed(parse_fraktaler_3(decode_text(bytes)), top, warnings);
    if (extension != ".json") refuse_unless_json(bytes);
    return parse_location(decode_text(bytes));
  });
  return own.overridden_by(top);
}

}  // namespace mandelbench
