#include "render/report_pictures.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "harness/report/report_fields.hpp"
#include "render/picture_case.hpp"
#include "render/render.hpp"
#include "support/limits.hpp"
#include "support/text_file.hpp"

namespace mandelbench {

Json thumbnails(const ResultFile& file, const Catalog& catalog,
                const std::filesystem::path& scratch, const std::atomic<bool>* stop) {
  constexpr std::size_t kMaxThumbnails = 14;
  constexpr double kSide = 240;
  std::map<std::string, const Json*> deepest;  // of each name, the record with the highest limit
  for (const Json& record : file.records) {
    if (record["source"] == "published" || record.contains("published_s")) continue;
    const Json*& kept = deepest[plain_text(record["view"].value("name", Json("custom")))];
    if (kept == nullptr ||
        record["view"].value("iterations", Json()) > (*kept)["view"].value("iterations", Json()))
      kept = &record;
  }
  Devices no_gpus({[] { return gpu::GpuList{{}, "not asked"}; }, nullptr});
  Json pictures = Json::array();
  for (const auto& [name, record] : deepest) {
    std::optional<View> view = drawable_view(*record);
    if (!view || pictures.size() == kMaxThumbnails) continue;
    const double scale = kSide / std::max(view->width, view->height);
    view->width = std::max(1.0, view->width * scale);
    view->height = std::max(1.0, view->height * scale);
    Selection selection =
        select_view(*view).set("preset", "aurora").set("radius", "1000").set("supersample", "2");
    selection.set("stripes", "off").set("normal", "off").set("border", "off");
    Case item = picture_case(catalog, for_format(selection, Format::png), no_gpus);
    // Waves in step with the view's own range of counts.
    Layers& layers = item.job.paint.layers;
    const double stretch = std::max(0.1, std::sqrt(view->iterations) / 150);
    for (double* wave : {&layers.potential_red, &layers.potential_green, &layers.potential_blue})
      *wave *= stretch;
    item.job.stop = stop;
    if (!render_file(item, no_gpus, scratch / "thumbnail.png")) break;
    const std::string png = read_bytes(scratch / "thumbnail.png", limits::kResultFileBytes);
    const std::vector<std::uint8_t> bytes(png.begin(), png.end());
    pictures.push_back({{"label", name}, {"png_hex", fmt::format("{:02x}", fmt::join(bytes, ""))}});
  }
  return pictures;
}

}  // namespace mandelbench
