#include "tests/helpers/stand_in_cuda/modelled_runner.hpp"

#include "harness/model/model.hpp"
#include "tests/helpers/stand_in_cuda/card.hpp"
#include "variants/exact_image.hpp"

namespace mandelbench::test {
namespace {

struct Picture {
  Case item;
  void (*launch)(const gpu::Band&);
  std::vector<std::byte> pixels = {};
  std::map<std::pair<std::uint32_t, std::uint32_t>, double> band_s = {};
};

// A program's launch is a plain function, so it finds its case by the job's values.
std::map<std::string, Picture> pictures;

std::string key_of(const Job& job, const Values& params) {
  std::string key = describe(job.view);
  for (const auto& [name, value] : params) key += name + to_text(value);
  return key;
}

void launch_modelled(const gpu::Band& band) {
  static Model model;
  Card& card = Card::get();
  Picture& picture = pictures.at(key_of(band.job, *band.params));
  if (picture.pixels.empty()) {
    scan_exact_image(band.job, nullptr, [&](Rows /*rows*/, std::span<const std::byte> pixels) {
      picture.pixels.insert(picture.pixels.end(), pixels.begin(), pixels.end());
    });
  }
  double& seconds = picture.band_s[{band.rows.first, band.rows.count}];
  if (seconds == 0) seconds = model.band_s(picture.item, *card.spec(), band.rows);
  card.modelled_s = seconds * (card.has("sluggish") ? 1.7 : 1);
  picture.launch(band);
  const std::size_t row_bytes = band.job.row_bytes();
  card.engine.upload(band.pixels, &picture.pixels[band.rows.first * row_bytes],
                     band.rows.count * row_bytes);
}

}  // namespace

void time_by_the_model(Catalog& catalog) {
  for (Variant& variant : catalog) {
    if (!variant.has_warp_plan()) continue;
    gpu::Program program = *variant.program;
    const auto launch = std::exchange(program.launch, launch_modelled);
    variant.prepare = [launch,
                       prepare = on_gpu({}, program).prepare](const RunnerRequest& request) {
      const Case& item = request.item;
      pictures.insert_or_assign(key_of(item.job, item.params), Picture{item, launch});
      return prepare(request);
    };
  }
}

}  // namespace mandelbench::test
