#include "harness/report/report_fields.hpp"

#include <fmt/format.h>

#include <set>

#include "harness/model/model.hpp"
#include "harness/results/comparison/case_table.hpp"
#include "harness/results/published.hpp"
#include "harness/results/record.hpp"
#include "harness/run/context.hpp"
#include "support/text.hpp"

namespace mandelbench {
namespace {

// A report should take seconds, whatever was measured.
constexpr std::uint64_t kMaxModelledPixels = std::uint64_t{1} << 24;
constexpr std::uint32_t kMaxDrawnIterations = 1'000'000;

// Nothing for a case that this build does not know.
std::optional<double> predicted_s(Model& model, const Catalog& catalog, const Json& record,
                                  const Json& context) {
  const std::optional<View> view = drawable_view(record);
  if (!view || view->pixels() > kMaxModelledPixels) return std::nullopt;
  try {
    Selection selection = select_view(*view).set("variant", plain_text(record["variant"]));
    for (const auto& param : record["params"].items())
      selection.set(param.key(), plain_text(param.value()), own_axes(catalog));
    if (record.contains("kernel_name")) selection.set("kernel", plain_text(record["kernel_name"]));
    const Case item = expand(catalog, selection).at(0);
    // To run a kernel takes too long for so many records.
    if (!unsupported_reason(item).empty() || !model.has_plan(item)) return std::nullopt;
    const GpuSpec gpu = spec_of(gpu_from_json(context.at("devices").at(item.device)));
    const Json prediction = model.predict({.item = item}, {gpu})[0];
    return is_timed(prediction) ? std::optional(prediction["median_s"].get<double>())
                                : std::nullopt;
  } catch (const std::exception&) {
    return std::nullopt;
  }
}

void add_generation(Json& record, const Json& context) {
  for (const Json& device : context.value("devices", Json::array())) {
    if (!device.is_object() || device.value("name", Json()) != record["device"]) continue;
    try {
      record["generation"] = spec_of(gpu_from_json(device)).generation;
    } catch (const std::exception&) {
      return;  // a file from elsewhere need not describe its GPUs
    }
  }
}

Json coarse_rows(const std::vector<std::uint32_t>& values, const View& view) {
  constexpr std::uint32_t kMaxCells = 400;
  const std::uint32_t cell = gpu::parts_of(std::max(view.width, view.height), kMaxCells);
  std::vector<std::vector<double>> rows(gpu::parts_of(view.height, cell),
                                        std::vector<double>(gpu::parts_of(view.width, cell)));
  for (std::size_t i = 0; i < values.size(); ++i) {
    rows[i / view.width / cell][i % view.width / cell] +=
        static_cast<double>(values[i]) / cell / cell;
  }
  return rows;
}

}  // namespace

std::optional<View> drawable_view(const Json& record) {
  try {
    const View view = view_from_json(record["view"]);
    return view.iterations <= kMaxDrawnIterations ? std::optional(view) : std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

void add_published(ResultFile& file) {
  const Published published;
  std::erase_if(file.records, [&](const Json& record) {
    return record["source"] == "published" &&
           std::ranges::any_of(published.files(), [&](const ResultFile& own) {
             return own.context["credit"] == file.context_of(record).value("credit", Json());
           });
  });
  std::set<Json> studies;
  for (const Json& record : file.records) studies.insert(record.value("study", ""));
  std::map<const Json*, std::size_t> rows;
  for (const ResultFile& source : published.files()) {
    if (!studies.contains(source.records[0]["study"])) continue;
    for (const Json& figure : source.records) {
      rows[&figure] = file.records.size();
      file.records.emplace_back(figure)["context_index"] = file.contexts.size();
    }
    file.contexts.push_back(source.context);
  }
  for (Json& record : file.records) {
    record.erase("published_row");
    if (const Json* figure = published.beside(record)) record["published_row"] = rows[figure];
  }
}

void add_predictions(ResultFile& file, const Catalog& catalog) {
  constexpr int kMaxPredictions = 256;
  Model model;
  int tried = 0;
  for (Json& record : file.records) {
    if (record["source"] != "measured" || !is_timed(record) || !record.contains("copy_s")) continue;
    add_generation(record, file.context_of(record));
    if (++tried > kMaxPredictions) continue;
    if (const auto seconds = predicted_s(model, catalog, record, file.context_of(record)))
      record["model_s"] = *seconds;
  }
}

Json idle_maps(const ResultFile& file, const Catalog& catalog) {
  std::optional<View> chosen;
  for (const Json& record : file.records) {
    if (!record["params"].contains("device") || record.contains("published_s") ||
        (chosen && record["view"].value("name", Json()) != "whole-set"))
      continue;
    const std::optional<View> view = drawable_view(record);
    if (view && view->pixels() <= kMaxModelledPixels && view->power == 2 &&
        resolves(*view, Precision::f64) &&
        (!chosen || view->name != chosen->name || view->iterations > chosen->iterations)) {
      chosen = view;
    }
  }
  Json maps = Json::array();
  if (!chosen) return maps;
  const std::vector<Case> shapes =
      expand(catalog, select_view(*chosen)
                          .set("variant", joined(variant_names(catalog, modelled_by_default), ","))
                          .set("unroll", "1, 32")
                          .set("interleave", "1"));
  const PixelWork work(on_gpu_with(shapes[0], 1));
  for (const Case& item : shapes) {
    std::vector<std::uint32_t> idle;
    const WarpWork launch = warp_work(item, work, &idle);
    const std::string shape = item.variant->axis("unroll") == nullptr
                                  ? "warps of 8×4"
                                  : fmt::format("warps of 32×1, unroll {}", item.gpu.unroll);
    maps.push_back({{"label", chosen->name + ": " + shape},
                    {"efficiency", launch.efficiency()},
                    {"width", chosen->width},
                    {"height", chosen->height},
                    {"rows", coarse_rows(idle, *chosen)}});
  }
  return maps;
}

void add_case_rows(ResultFile& file) {
  for (Json& record : file.records) {
    if (is_too_fine(record)) record["too_fine"] = true;
    if (has_costly_cuts(record)) record["costly_cuts"] = true;
    for (const char* part : {"center_re", "center_im"}) {
      if (record["view"].contains(part)) record["view"][part] = value_key(record["view"][part]);
    }
  }
  const CaseTable table = tabulate({{"", &file}});
  for (std::size_t row = 0; row < table.rows.size(); ++row) {
    for (const auto& [column, cell] : table.rows[row]) {
      file.records[cell.record - file.records.data()].update(
          {{"case_row", row}, {"automatic", cell.automatic}});
    }
  }
}

}  // namespace mandelbench
