#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/output/table_choice.hpp"
#include "cpu/threads.hpp"
#include "cpu/vector_code.hpp"
#include "fractal/named_views.hpp"
#include "harness/results/record.hpp"
#include "harness/run/context.hpp"
#include "kernels/device/compatibility.hpp"
#include "support/text.hpp"
#include "variants/ladders.hpp"

namespace mandelbench::cli {
namespace {

Json variants_json(const Environment& environment) { return to_json(environment.catalog); }

Json kernel_json(const gpu::KernelSpec& kernel) {
  Json json{{"name", kernel.name},
            {"variant", kernel.variant},
            {"summary", kernel.summary},
            {"file", kernel.file},
            {"builds_on", kernel.builds_on},
            {"side_trip", kernel.side_trip},
            {"axes", Json::object()},
            {"instances", Json::array()},
            {"max_threads", kernel.max_threads},
            {"modelled", kernel.plan != nullptr}};
  for (const auto& [axis, values] : kernel.axes()) json["axes"][axis] = values;
  for (const gpu::Instance& instance : kernel.instances) {
    json["instances"].push_back(instance.kernel.name());
    Json& launches = json["launches"].emplace_back();
    for (const gpu::Kernel& own : {instance.kernel, instance.for_short_orbits})
      launches.push_back(Json::array({own.name(), own.syncs_warps}));
  }
  return json;
}

Json kernels_json(const Environment& /*environment*/) {
  Json list = Json::array();
  for (const gpu::KernelSpec& kernel : gpu::all_kernels()) list.push_back(kernel_json(kernel));
  return list;
}

Json views_json(const Environment& /*environment*/) {
  Json list = Json::array();
  for (const View& view : named_views()) list.push_back(to_json(view));
  return list;
}

Json studies_json(const Environment& /*environment*/) {
  Json list = Json::array();
  for (const std::string& name : builtin_study_names()) {
    list.push_back({{"name", name}, {"description", load_study(name).description}});
  }
  return list;
}

Json devices_json(const Environment& environment) {
  std::vector<std::string> isas;
  for (const cpu::Isa isa : cpu::supported_isas())
    isas.push_back(find_axis("isa").choices[static_cast<int>(isa)]);
  Json list = Json::array();
  list.push_back({{"device", "cpu"},
                  {"name", cpu_name()},
                  {"threads", cpu::usable_threads()},
                  {"isas", isas}});
  Devices devices(environment.devices);
  for (const gpu::DeviceInfo& gpu : devices.gpus().gpus) {
    const int index = static_cast<int>(list.size()) - 1;
    Json& entry = list.emplace_back(Json{{"device", index}});
    entry.update(to_json(gpu));
    const std::string reason = devices.why_unusable(index);
    entry["status"] = reason.empty() ? "ready" : "unusable: " + reason;
    entry["driver"] = "CUDA " + gpu::version_text(gpu.driver_version);
  }
  std::set<std::string> backends;
  for (const Variant& variant : environment.catalog) {
    if (!variant.other_backend || !backends.insert(variant.backend).second) continue;
    variant.other_backend->prepare_process();
    const gpu::AcceleratorList& others = devices.accelerators(*variant.other_backend);
    for (const std::string& line :
         others.devices.empty() ? std::vector{others.why_none} : others.failed_drivers)
      fmt::print(stderr, "{}\n", printable(line));
    for (std::size_t i = 0; i < others.devices.size(); ++i) {
      Json& entry = list.emplace_back(Json{{"device", fmt::format("{} {}", variant.backend, i)}});
      entry.update(to_json(others.devices[i]));
    }
  }
  list.push_back({{"device", "host"}, {"name", "virtual GPU"}});
  const Json build = build_info();
  if (!plain_text(build["cuda_compiler"]).empty()) {
    fmt::print(stderr, "built with {} for the architectures {}\n",
               plain_text(build["cuda_compiler"]), plain_text(build["cuda_architectures"]));
  }
  if (devices.gpus().gpus.empty()) fmt::print(stderr, "{}\n", devices.gpus().why_none);
  return list;
}

struct Listing {
  const char* name;
  Json (*make)(const Environment&);
  std::vector<std::string> columns;
  std::vector<int> ranks = {};  // see `table_text`
};

std::vector<Listing> listings() {
  return {{"variants", variants_json, {"name", "summary", "shortcuts", "axes"}, {0, 0, 1, 2}},
          {"kernels", kernels_json, {"name", "variant", "builds_on", "summary"}, {0, 2, 1, 0}},
          {"views",
           views_json,
           {"name", "width", "height", "iterations", "radius", "span", "center_re", "center_im"},
           {0, 0, 0, 0, 0, 0, 1, 1}},
          {"studies", studies_json, {"name", "description"}},
          {"devices",
           devices_json,
           {"device", "name", "threads", "isas", "compute_capability", "sms", "kind", "platform",
            "driver", "status"},
           {0, 0, 3, 2, 4, 5, 1, 6, 7, 0}}};
}

std::vector<std::string> listing_names() {
  std::vector<std::string> names;
  for (const Listing& listing : listings()) names.emplace_back(listing.name);
  return names;
}

std::string cell_text(const Json& value, bool shorten) {
  constexpr std::size_t kLongest = 22;
  if (value.is_array()) return joined(value, ",");
  if (value.is_number_float()) return fmt::format("{:.6g}", value.get<double>());
  const std::string text = plain_text(value);
  return shorten && text.size() > kLongest ? text.substr(0, kLongest - 3) + "..." : text;
}

int list_things(const Arguments& arguments, const Environment& environment) {
  std::vector<Listing> chosen = listings();
  if (!arguments.operands.empty())
    chosen = {chosen[find_word("list", arguments.operands[0], listing_names())]};
  Json all;
  for (const Listing& listing : chosen) all[listing.name] = listing.make(environment);
  if (arguments.has("json")) {
    fmt::print("{}\n", dump(chosen.size() == 1 ? all.front() : all, 1));
    return 0;
  }
  for (const Listing& listing : chosen) {
    std::vector<std::vector<std::string>> rows{listing.columns};
    for (const Json& entry : all[listing.name]) {
      std::vector<std::string>& row = rows.emplace_back();
      for (const std::string& column : listing.columns) {
        row.push_back(cell_text(entry.value(column, Json("")), column.starts_with("center")));
      }
    }
    if (chosen.size() > 1) fmt::print("\n{}\n", listing.name);
    fmt::print("{}", table_text(rows, screen_style(arguments.has("wide")), listing.ranks));
  }
  return 0;
}

}  // namespace

Command list_command() {
  return {"list",
          "Show the variants, kernels, views, studies and devices",
          "[variants|kernels|views|studies|devices]",
          0,
          1,
          {{"json", "", "Print JSON"}, wide_flag()},
          false,
          list_things,
          listing_names()};
}

}  // namespace mandelbench::cli
