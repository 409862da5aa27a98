#include "render/render.hpp"

#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/interruption.hpp"
#include "cli/output/export.hpp"
#include "render/own_picture.hpp"
#include "render/picture_case.hpp"
#include "support/limits.hpp"
#include "support/progress.hpp"
#include "support/text.hpp"
#include "variants/axes/location.hpp"

namespace mandelbench::cli {
namespace {

void warn(const std::string& warning) {
  if (!warning.empty()) fmt::print(stderr, "warning: {}\n", warning);
}

void warn_of_idle_flags(const Arguments& arguments, const Case& item) {
  for (const Axis& axis : all_axes()) {
    if (!arguments.has(axis.name) || axis.group == AxisGroup::view ||
        axis.group == AxisGroup::picture)
      continue;
    const auto param = item.params.find(axis.name);
    // A block's shape is kept as its number of threads.
    if (param == item.params.end() ||
        (axis.name != "block" && param->second != axis.parse(arguments.text(axis.name)))) {
      fmt::print(stderr, "warning: --{} makes no difference to this picture\n", axis.name);
    }
  }
}

int render_picture(const Arguments& arguments, const Environment& environment) {
  const std::string saved = arguments.text("save-location");
  const std::string out = saved.empty() ? arguments.required("out") : arguments.text("out");
  if (!saved.empty() && !is_standard_output(saved) && !lowercase(saved).ends_with(".json"))
    throw InputError("--save-location needs a .json file");
  Progress progress;
  const RenderOptions options{
      .quality = static_cast<int>(arguments.integer("quality", 1, 100, RenderOptions().quality)),
      .band_rows = static_cast<std::uint32_t>(arguments.integer("band-rows", 1, limits::kSide, 0)),
      .progress = [&](double share) { progress.show(share, out); }};
  Devices devices(environment.devices);
  const Selection selection =
      for_format(arguments.selection(), out.empty() ? Format::png : format_of(out));
  for (const std::string& name : selection.variants) {
    const std::optional<gpu::Backend>& backend =
        find_variant(environment.catalog, name).other_backend;
    if (backend) backend->prepare_process();
  }
  Case item = picture_case(environment.catalog, selection, devices);
  warn_of_idle_flags(arguments, item);
  warn(precision_warning(item));
  const auto claim = [&](const std::string& file, bool (*is_own)(const std::filesystem::path&)) {
    if (file.empty() || is_standard_output(file)) return;
    check_output(file, true);
    if (arguments.has("force") || is_absent_or_empty(file) || is_own(file)) return;
    throw InputError(file +
                     " is not a file that render wrote; choose another name, or give --force");
  };
  claim(out, is_own_picture);
  claim(saved, is_own_location);
  const std::atomic<bool>& interrupted = watch_for_interruption();
  if (!saved.empty()) write_output(saved, location_json(item));
  if (out.empty()) return 0;
  if (const std::string note = method_note(selection, item); !note.empty())
    fmt::print(stderr, "note: {}\n", note);
  const auto draw = [&] {
    warn(idle_gpu_warning(environment.catalog, selection, devices));
    item.job.stop = &interrupted;
    return render_file(item, devices, out, options) ? 0 : interrupted_status();
  };
  try {
    return draw();
  } catch (const gpu::DeviceError& error) {
    if (asks_for_gpu(selection)) throw;
    devices.give_up(item.device, error.what());
  }
  item = picture_case(environment.catalog, selection, devices);
  return draw();
}

}  // namespace

Command render_command() {
  return {
      "render",
      "Draw a view into a picture file",
      "",
      0,
      0,
      {{"out", "FILE", "The picture: .png, .jpg, .bmp, .ppm, .pgm, .pbm, or .npy for the counts"},
       {"quality", "N", "Of a JPEG, from 1 to 100 (90)"},
       {"save-location", "FILE", "Write the view and its coloring as JSON"},
       {"force", "", "Replace a file that render did not write"},
       virtual_gpu_flag(),
       {"band-rows", "N", "Rows computed at a time"}},
      true,
      render_picture};
}

}  // namespace mandelbench::cli
