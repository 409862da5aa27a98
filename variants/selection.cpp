#include "variants/selection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "support/limits.hpp"
#include "support/text.hpp"

namespace mandelbench {
namespace {

constexpr double kLayeredRadius = 1000;

bool is_parameter(AxisGroup group) {
  return group != AxisGroup::view && group != AxisGroup::picture;
}

bool belongs_to(const std::string& axis, AxisGroup group, const Variant& variant) {
  if (!is_parameter(group)) return true;
  return variant.axis(group == AxisGroup::layer ? "coloring" : axis) != nullptr;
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
  if (selection.has_block_shape() &&
      (selection.has("block-width") ||
       (selection.has("indexing") && selection.axes["indexing"] != std::vector<Value>{"2d"}))) {
    throw InputError(
        "a block of WIDTHxHEIGHT is 2d and has its width; leave out indexing and block-width");
  }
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

// Turns a block of WIDTHxHEIGHT into the three axes that it stands for.
void apply_block_shape(Case& item) {
  const auto block = item.params.find("block");
  if (block == item.params.end() || !std::holds_alternative<std::string>(block->second)) return;
  const std::vector<std::string> sides = split(to_text(block->second), 'x');
  const std::int64_t width = std::stoi(sides[0]);
  for (const auto& [name, value] :
       Values{{"block", width * std::stoi(sides[1])}, {"block-width", width}, {"indexing", "2d"}}) {
    if (item.variant->axis(name) == nullptr) continue;
    find_axis(name).apply(item, value);
    item.params[name] = value;
  }
}

class Expansion {
 public:
  Expansion(const Catalog& catalog, const Selection& selection) : selection_(completed(selection)) {
    for (const std::string& name : selection_.variants) {
      const Variant& variant = find_variant(catalog, name);
      variants_.push_back(&variant);
      own_axes_[&variant] = own_axes(variant);
    }
    extend(Case{}, 0);
  }

  std::vector<Case> cases;

 private:
  [[nodiscard]] std::vector<Value> values_on(const Axis& axis, const Case& item) const {
    if (item.variant != nullptr && !belongs_to(axis.name, axis.group, *item.variant)) return {};
    if (axis.matters && !axis.matters(item)) return {};
    const auto chosen = selection_.axes.find(axis.name);
    if (chosen != selection_.axes.end()) {
      if (axis.name == "kernel") return own_kernels(chosen->second, *item.variant);
      return axis.group == AxisGroup::own ? checked_by(axis, chosen->second) : chosen->second;
    }
    if (!is_parameter(axis.group) || axis.group == AxisGroup::layer) return {};
    for (const Rung& rung : item.variant->role.rungs) {
      if (item.gpu.kernel != nullptr && rung.params.contains(axis.name) &&
          rung.params.at("kernel") == item.params.at("kernel"))
        return {rung.params.at(axis.name)};
    }
    const std::string& usual = item.variant->axis(axis.name)->usual;
    if (usual == "unset") return {};
    if (!usual.empty()) return {axis.parse(usual)};
    if (axis.fallback) return {axis.parse(axis.fallback(item))};
    return axis.read ? std::vector{axis.read(item)} : std::vector<Value>();
  }

  // With none of its own, the variant's cases are skipped, and say why.
  static std::vector<Value> own_kernels(const std::vector<Value>& names, const Variant& variant) {
    std::vector<Value> own = names;
    std::erase_if(own, [&](const Value& name) {
      return gpu::find_kernel(to_text(name)).variant != variant.name;
    });
    return own.empty() ? names : own;
  }

  // Two variants may declare one name with different ranges.
  static std::vector<Value> checked_by(const Axis& axis, std::vector<Value> values) {
    for (Value& value : values)
      value = in_context(axis.name, [&] { return axis.parse(to_text(value)); });
    return values;
  }

  [[nodiscard]] bool is_automatic(const Axis& axis, const Variant& variant) const {
    if (!axis.machine_dependent || selection_.has(axis.name)) return false;
    // The CPU's `auto` is one method everywhere, and a device's depends on the device.
    const std::string& usual = variant.axis(axis.name)->usual;
    return usual.empty()
               ? axis.fallback != nullptr
               : variant.device_kind != DeviceKind::cpu && (usual == "auto" || usual == "unset");
  }

  // The built-in axes, then the variant's own. Null past the last.
  [[nodiscard]] const Axis* axis_at(std::size_t i, const Variant* variant) const {
    if (i < all_axes().size()) return &all_axes()[i];
    const std::vector<Axis>& own = own_axes_.at(variant);
    i -= all_axes().size();
    return i < own.size() ? &own[i] : nullptr;
  }

  void extend(Case item, std::size_t first_axis) {
    for (std::size_t i = first_axis; axis_at(i, item.variant) != nullptr; ++i) {
      const Axis& axis = *axis_at(i, item.variant);
      // The view's axes come first, so that the cases of one view run together.
      if (item.variant == nullptr && axis.group != AxisGroup::view) {
        for (const Variant* variant : variants_) {
          item.variant = variant;
          extend(item, i);
        }
        return;
      }
      const std::vector<Value> values = values_on(axis, item);
      if (!values.empty() && is_parameter(axis.group) && is_automatic(axis, *item.variant))
        item.automatic.insert(axis.name);
      for (const Value& value : values) {
        axis.apply(item, value);
        if (is_parameter(axis.group)) item.params[axis.name] = value;
        if (&value != &values.back()) extend(item, i + 1);
      }
    }
    apply_block_shape(item);
    const bool layered =
        item.params.contains("coloring") && item.job.paint.coloring == Coloring::layered;
    if (layered && !selection_.has("radius")) item.job.view.radius = kLayeredRadius;
    cases.push_back(std::move(item));
  }

  Selection selection_;
  std::vector<const Variant*> variants_;
  std::map<const Variant*, std::vector<Axis>> own_axes_;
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
  return set(name, text, {});
}

Selection& Selection::set(std::string_view name, std::string_view text,
                          const std::vector<Axis>& own) {
  if (normalized(name) == "variant") {
    variants = without_repeats(split(normalized(text), ','));
    return *this;
  }
  const auto declared = std::ranges::find(own, name, &Axis::name);
  const Axis& axis = declared == own.end() ? find_axis(name) : *declared;
  axes[axis.name] =
      without_repeats(in_context(axis.name, [&] { return parse_values(axis, text); }));
  if (axis.name == "kernel" && declared == own.end() && variants.empty()) {
    for (const Value& kernel : axes["kernel"])
      variants.push_back(gpu::find_kernel(to_text(kernel)).variant);
    variants = without_repeats(variants);
  }
  // At once, as a dozen such axes would take seconds to parse.
  check_case_count(fewest_cases());
  return *this;
}

bool Selection::has_block_shape() const {
  return has("block") && std::ranges::any_of(axes.at("block"), [](const Value& value) {
           return std::holds_alternative<std::string>(value);
         });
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
  if (top.has_block_shape()) drop({"indexing", "block-width"});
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
      if (belongs_to(axis, group_of(axis), variant)) product *= static_cast<double>(values.size());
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
                    {"span", {span_value(view, view.span)}},
                    {"power", {std::int64_t{view.power}}}};
  if (view.span_y) selection.axes["span-y"] = {span_value(view, *view.span_y)};
  if (view.julia) {
    selection.axes["julia"] = {to_decimal(view.julia->re) + "," + to_decimal(view.julia->im)};
  }
  return selection;
}

}  // namespace mandelbench
