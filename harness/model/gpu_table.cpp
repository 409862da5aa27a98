#include "harness/model/gpu_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "support/csv.hpp"
#include "support/limits.hpp"
#include "support/resources.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace mandelbench {
namespace {

using Cells = std::map<std::string, std::string>;

GpuSpec spec_from_cells(Cells& cells) {
  const auto real = [&](const char* column, double lowest, double highest) {
    return in_context(column, [&] { return parse_real(cells[column], lowest, highest); });
  };
  const auto integer = [&](const char* column, int lowest, int highest) {
    return static_cast<int>(
        in_context(column, [&] { return parse_integer(cells[column], lowest, highest); }));
  };
  if (cells["name"].empty()) throw InputError("the name is empty");
  return {cells["name"],
          cells["generation"],
          fmt::format("{:.1f}", real("compute_capability", 1, 99)),
          integer("sms", 1, 10000),
          real("boost_mhz", 50, 1e5),
          real("fp32_lanes_per_sm", 1, 1e4),
          real("fp64_lanes_per_sm", 0.1, 1e4),
          integer("max_warps_per_sm", 32, 1024),
          real("memory_gb_per_s", 5, 1e6)};
}

// The rows from the header on, cut by whichever separator makes a header of some line.
std::vector<CsvRow> rows_from_header(const std::string& text) {
  for (const char separator : {',', ';', '\t', '|'}) {
    std::vector<CsvRow> rows = parse_csv(text, separator);
    const auto header = std::ranges::find_if(rows, [](const CsvRow& row) {
      return row.cells.size() > 1 && std::ranges::count(row.cells, "name", normalized) != 0;
    });
    if (header != rows.end()) return {header, rows.end()};
  }
  throw InputError("it has no header line with a column 'name'");
}

std::string generation_of(int major, int minor) {
  if (major == 7) return minor < 5 ? "Volta" : "Turing";
  if (major == 8) return minor < 9 ? "Ampere" : "Ada";
  if (major < 7) return major == 6 ? "Pascal" : "Maxwell";
  return major == 9 ? "Hopper" : "Blackwell";
}

}  // namespace

std::vector<GpuSpec> builtin_gpus() {
  return parse_gpu_table(std::string(resource_text("published/gpus.csv")));
}

std::vector<GpuSpec> parse_gpu_table(const std::string& text) {
  const std::vector<std::string> columns{
      "name",           "generation",        "compute_capability", "sms",
      "boost_mhz",      "fp32_lanes_per_sm", "fp64_lanes_per_sm",  "max_warps_per_sm",
      "memory_gb_per_s"};
  std::vector<CsvRow> rows = rows_from_header(text);
  std::vector<std::string> header = rows[0].cells;
  for (std::string& name : header) {
    name = normalized(name);
    std::ranges::replace_if(
        name, [](char c) { return c == ' ' || c == '-'; }, '_');
  }
  for (const std::string& column : columns) {
    if (std::ranges::count(header, column) != 1) {
      throw InputError(fmt::format("the header must have the column '{}' once", column));
    }
  }
  std::vector<GpuSpec> table;
  for (std::size_t i = 1; i < rows.size(); ++i) {
    table.push_back(in_context(fmt::format("line {}", rows[i].line), [&] {
      if (rows[i].cells.size() != header.size()) {
        throw InputError(fmt::format("it has {} cells, and the header has {}", rows[i].cells.size(),
                                     header.size()));
      }
      Cells cells;
      for (std::size_t j = 0; j < header.size(); ++j) cells[header[j]] = rows[i].cells[j];
      return spec_from_cells(cells);
    }));
  }
  if (table.empty()) throw InputError("it lists no GPU");
  return table;
}

const GpuSpec* row_for(const std::vector<GpuSpec>& table, const std::string& device_name) {
  const auto words = [](const std::string& name) {
    std::string text = normalized(name);
    std::ranges::replace(text, '-', ' ');
    return split(text, ' ');
  };
  // These words make another product of the same number.
  const auto is_edition = [](const std::string& word) {
    return word == "ti" || word == "super" || word == "laptop" || word == "pcie" || word == "d";
  };
  const std::vector<std::string> device = words(device_name);
  for (const GpuSpec& row : table) {
    const std::vector<std::string> own = words(row.name);
    const auto in_device = [&](const std::string& word) {
      return word == "sxm" || std::ranges::count(device, word) != 0;
    };
    if (std::ranges::all_of(own, in_device) &&
        std::ranges::count_if(own, is_edition) == std::ranges::count_if(device, is_edition)) {
      return &row;
    }
  }
  return nullptr;
}

GpuSpec spec_of(const gpu::DeviceInfo& device) {
  const double fp32_lanes = gpu::f32_lanes_per_sm(device);
  return {device.name,
          generation_of(device.major, device.minor),
          fmt::format("{}.{}", device.major, device.minor),
          device.sms,
          static_cast<double>(device.clock_mhz),
          fp32_lanes,
          fp32_lanes / gpu::f32_per_f64(device),
          device.max_warps_per_sm,
          device.memory_gb_per_s};
}

std::vector<GpuSpec> choose_gpus(const std::string& wanted, const gpu::GpuList& present) {
  std::vector<GpuSpec> table = builtin_gpus();
  std::vector<std::string> names;
  names.reserve(table.size());
  for (const GpuSpec& row : table) names.push_back(row.name);
  for (const gpu::DeviceInfo& device : present.gpus) {
    // A MIG slice or a cut-down card has the name of its row, but not its SMs.
    const GpuSpec* row = row_for(table, device.name);
    if (row == nullptr || row->sms != device.sms) continue;
    GpuSpec own = spec_of(device);
    own.name = row->name;
    table[row - table.data()] = own;
  }
  std::vector<GpuSpec> chosen;
  for (const std::string& item : split(wanted, ',')) {
    std::vector<GpuSpec> more;
    if (item.find_first_of("./") != std::string::npos) {
      more = in_context(
          item, [&] { return parse_gpu_table(read_text(item, limits::kSettingsFileBytes)); });
    } else if (normalized(item) == "all") {
      more = table;
    } else if (item.size() == 1 && item[0] >= '0' && item[0] - '0' < std::ssize(present.gpus)) {
      more = {spec_of(present.gpus[item[0] - '0'])};
    } else {
      more = {table[find_choice("GPU", item, names)]};
    }
    chosen.insert(chosen.end(), more.begin(), more.end());
  }
  return chosen;
}

GpuSpec one_gpu(const std::string& wanted) {
  const std::vector<GpuSpec> gpus =
      choose_gpus(wanted, {{}, "the virtual GPU stands in for a card by its name"});
  if (gpus.size() != 1) throw InputError("gpu: the virtual GPU stands in for one card at a time");
  return gpus[0];
}

}  // namespace mandelbench
