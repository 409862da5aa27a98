#include "explorer/settings.hpp"

#include <fmt/format.h>

#include "support/text.hpp"
#include "variants/axes/location.hpp"

namespace mandelbench::explorer {
namespace {

void drop_group(Selection& selection, AxisGroup group) {
  std::erase_if(selection.axes,
                [&](const auto& chosen) { return group_of(chosen.first) == group; });
}

}  // namespace

Selection unfolded(const Catalog& catalog, Selection selection) {
  Selection place = selection;
  std::erase_if(place.axes,
                [](const auto& chosen) { return group_of(chosen.first) != AxisGroup::view; });
  place = select_view(expand(catalog, place.set("variant", catalog.front().name)).at(0).job.view);
  // A radius that nobody chose is left open, so that `layered` can have its own.
  if (!selection.has("radius") && to_text(place.axes["radius"][0]) == "2")
    place.axes.erase("radius");
  drop_group(selection, AxisGroup::view);
  selection.axes.merge(place.axes);
  for (const char* name : {"size", "span-y", "layout", "kernel"}) selection.axes.erase(name);
  return selection;
}

Selection with_position(Selection settings, const View& view) {
  settings.set("center", view.center_re + "," + view.center_im);
  return settings.set("span", to_text(span_value(view, view.span)));
}

Selection with_julia(Selection settings, const std::string& constant) {
  // The place in one plane means nothing in the other.
  if (settings.has("julia") == constant.empty()) {
    settings.set("center", constant.empty() ? "-0.6,0" : "0,0").set("span", "4");
  }
  settings.axes.erase("julia");
  return constant.empty() ? settings : settings.set("julia", constant);
}

Selection with_setting(const Catalog& catalog, Selection settings, const std::string& name,
                       const std::string& text) {
  if (name == "julia") return with_julia(settings, text);
  if (name == "formula") {
    return settings.has("julia") != text.empty()
               ? settings
               : with_julia(settings, text.empty() ? "" : "-0.8,0.156");
  }
  if (text.empty()) {
    if (name == "variant") settings.variants.clear();
    settings.axes.erase(name);
    return settings;
  }
  if (name == "view") drop_group(settings, AxisGroup::view);
  return unfolded(catalog, settings.overridden_by(Selection().set(name, text)));
}

Selection drawing(Selection settings, QSize size, Devices& devices) {
  // With no GPU, a launch shape is for the overlay alone.
  const bool on_host = settings.has("device") && to_text(settings.axes["device"][0]) == "host";
  if (!on_host && !devices.why_missing(0).empty()) drop_group(settings, AxisGroup::cuda);
  return settings.set("size", fmt::format("{}x{}", size.width(), size.height()));
}

Case idle_launch(const Catalog& catalog, const Selection& settings, const Case& drawn) {
  if (drawn.variant->has_warp_plan()) return drawn;
  Selection shape = settings;
  std::erase_if(shape.axes,
                [](const auto& chosen) { return group_of(chosen.first) != AxisGroup::cuda; });
  Case launch =
      expand(catalog, shape.set("variant", variant_names(catalog, modelled_by_default).at(0)))
          .at(0);
  const std::string reason = unsupported_reason(launch);
  if (!reason.empty()) throw InputError(reason);
  launch.job.view = drawn.job.view;
  launch.supersample = drawn.supersample;
  return launch;
}

std::string command_for(const std::string& command, const Selection& settings, const Case& item) {
  const bool timing = command == "run";
  Selection flags = select_picture(item);
  if (timing) flags.axes.erase("supersample");
  for (const auto& [name, value] : item.params) {
    const bool differs_from_render = timing && (name == "shortcuts" || name == "layout");
    if (differs_from_render || settings.has(name)) flags.axes[name] = {value};
  }
  flags.axes.erase("preset");  // its settings are all there
  std::string line = "mandelbench " + command;
  if (timing || !settings.variants.empty()) line += " --variant " + shell_word(item.variant->name);
  for (const Axis& axis : all_axes()) {
    if (flags.has(axis.name))
      line += fmt::format(" --{} {}", axis.name, shell_word(to_text(flags.axes[axis.name][0])));
  }
  return timing ? line : line + " --out picture.png";
}

}  // namespace mandelbench::explorer
