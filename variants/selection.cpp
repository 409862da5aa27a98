#include "variants/selection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "variants/limits.hpp"
#include "variants/text.hpp"

namespace mandelbench {
namespace {

constexpr double kLayeredRadius = 1000;

bool is_parameter(const Axis& axis) {
  return axis.group != AxisGroup::view && axis.group != AxisGroup::picture;
}

bool belongs_to(const Axis& axis, const Variant& variant) {
  if (!is_parameter(axis)) return true;
  return variant.axis(axis.group == AxisGroup::layer ? "coloring" : axis.name) != nullptr;
}

// Fills in what a choice on one axis implies for another.
Selection completed(Selection selection) {
  const auto imply = [&](const char* name, const char* text) {
    if (!selection.has(name)) selection.set(name, text);
  };
  for (const Axis& axis : all_axes()) {
    if (axis.group == AxisGroup::layer && selection.has(axis.name)) imply("coloring", "layered");
  }
  if (selection.has("coloring")) imply("layout", "rgba4");
  if (selection.has("block-width")) imply("indexing", "2d");
  if (selection.has("epsilon")) imply("shortcuts", "derivative");
  if (selection.has("tolerance")) imply("shortcuts", "bla");
  for (const char* rival : {"center", "span", "span-y"}) {
    if (selection.has("bounds") && selection.has(rival)) {
      throw InputError(fmt::format("bounds and {} both place the view; give one of them", rival));
    }
  }
  const auto power = selection.axes.find("power");
  const bool higher_power = power != selection.axes.end() && to_text(power->second[0]) != "2";
  if ((selection.has("julia") || higher_power) && !selection.has("view") &&
      !selection.has("bounds")) {
    imply("center", "0,0");
  }
  return selection;
}

class Expansion {
 public:
  Expansion(const Catalog& catalog, const Selection& selection)
      : catalog_(catalog), selection_(completed(selection)) {
    extend(Case{}, 0);
  }

  std::vector<Case> cases;

 private:
  [[nodiscard]] std::vector<Value> values_on(const Axis& axis, const Case& item) const {
    if (item.variant != nullptr && !belongs_to(axis, *item.variant)) return {};
    if (axis.matters && !axis.matters(item)) return {};
    const auto chosen = selection_.axes.find(axis.name);
    if (chosen != selection_.axes.end()) return chosen->second;
    if (!is_parameter(axis) || axis.group == AxisGroup::layer) return {};
    const std::string& usual = item.variant->axis(axis.name)->usual;
    if (!usual.empty()) return {axis.parse(usual)};
    return {axis.fallback ? axis.parse(axis.fallback(item)) : axis.read(item)};
  }

  void extend(Case item, std::size_t first_axis) {
    const std::vector<Axis>& axes = all_axes();
    for (std::size_t i = first_axis; i < axes.size(); ++i) {
      const Axis& axis = axes[i];
      // The view's axes come first, so that the cases of one view run together.
      if (item.variant == nullptr && axis.group != AxisGroup::view) {
        for (const std::string& name : selection_.variants) {
          item.variant = &find_variant(catalog_, name);
          extend(item, i);
        }
        return;
      }
      const std::vector<Value> values = values_on(axis, item);
      for (const Value& value : values) {
        axis.apply(item, value);
        if (is_parameter(axis)) item.params[axis.name] = value;
        if (&value != &values.back()) extend(item, i + 1);
      }
    }
    const bool layered =
        item.params.contains("coloring") && item.job.paint.coloring == Coloring::layered;
    if (layered && !selection_.has("radius")) item.job.view.radius = kLayeredRadius;
    cases.push_back(std::move(item));
  }

  const Catalog& catalog_;
  Selection selection_;
};

template <class T>
std::vector<T> without_repeats(const std::vector<T>& values) {
  std::set<T> seen;
  std::vector<T> unique;
  for (const T& value : values) {
    if (seen.insert(value).second) unique.push_back(value);
  }
  return unique;
}

}  // namespace

Selection& Selection::set(std::string_view name, std::string_view text) {
  if (normalized(name) == "variant") {
    variants = without_repeats(split(normalized(text), ','));
    return *this;
  }
  const Axis& axis = find_axis(name);
  axes[axis.name] =
      without_repeats(in_context(axis.name, [&] { return parse_values(axis, text); }));
  // At once, as a dozen such axes would take seconds to parse.
  check_case_count(fewest_cases());
  return *this;
}

std::size_t Selection::fewest_cases() const {
  std::size_t cases = 1;
  for (const auto& axis : axes) cases += axis.second.size() - 1;
  return cases;
}

void check_case_count(std::size_t cases) {
  if (cases <= limits::kCases) return;
  throw InputError(fmt::format("there are more than {} cases, which is the limit", limits::kCases));
}

Selection Selection::overridden_by(const Selection& top) const {
  Selection result = *this;
  const auto drop = [&](std::initializer_list<const char*> names) {
    for (const char* name : names) result.axes.erase(name);
  };
  if (top.has("view") || top.has("bounds")) drop({"center", "span", "span-y", "bounds"});
  if (top.has("span")) drop({"span-y"});
  if (result.has("bounds") && (top.has("center") || top.has("span"))) {
    Case placed;
    find_axis("bounds").apply(placed, axes.at("bounds")[0]);
    const Selection place = select_view(placed.job.view);
    for (const char* name : {"center", "span"}) result.axes[name] = place.axes.at(name);
    if (!top.has("span")) result.axes["span-y"] = place.axes.at("span-y");
    drop({"bounds"});
  }
  for (const Axis& axis : all_axes()) {
    if (axis.group == AxisGroup::layer && top.has("preset")) result.axes.erase(axis.name);
    if (axis.group == AxisGroup::layer && top.has(axis.name)) drop({"coloring"});
  }
  for (const auto& [name, values] : top.axes) result.axes[name] = values;
  if (!top.variants.empty()) result.variants = top.variants;
  return result;
}

double count_cases(const Catalog& catalog, const Selection& selection) {
  double total = 0;
  for (const std::string& name : selection.variants) {
    const Variant& variant = find_variant(catalog, name);
    double product = 1;
    for (const auto& [axis, values] : selection.axes) {
      if (belongs_to(find_axis(axis), variant)) product *= static_cast<double>(values.size());
    }
    total += product;
  }
  return total;
}

std::vector<Case> expand(const Catalog& catalog, const Selection& selection) {
  return std::move(Expansion(catalog, selection).cases);
}

Selection select_view(const View& view) {
  Selection selection;
  selection.axes = {{"size", {fmt::format("{}x{}", view.width, view.height)}},
                    {"iterations", {std::int64_t{view.iterations}}},
                    {"radius", {view.radius}},
                    {"center", {view.center_re + "," + view.center_im}},
                    {"span", {view.span}},
                    {"power", {std::int64_t{view.power}}}};
  if (view.span_y) selection.axes["span-y"] = {*view.span_y};
  if (view.julia) {
    selection.axes["julia"] = {to_decimal(view.julia->re) + "," + to_decimal(view.julia->im)};
  }
  return selection;
}

}  // namespace mandelbench
