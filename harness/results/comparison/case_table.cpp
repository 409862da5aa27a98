#include "harness/results/comparison/case_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <tuple>
#include <unordered_set>

#include "harness/results/comparison/provenance.hpp"
#include "harness/results/comparison/row_matching.hpp"
#include "harness/results/record.hpp"

namespace mandelbench {
namespace {

// One device's records from one run.
struct Part {
  DeviceColumn column;
  const Json* context;
  std::vector<KeyedCell> cells;
};

struct Column {
  DeviceColumn column;
  std::vector<Part> parts;
};

auto identity(const DeviceColumn& column) {
  return std::tie(column.device, column.label, column.source, column.index, column.gpu);
}

std::vector<Part> parts_of(const ResultFile& file, std::size_t file_index) {
  std::vector<Part> parts;
  std::map<std::string, std::size_t> positions;
  for (const Json& record : file.records) {
    const Json& context = file.context_of(record);
    const DeviceColumn column{"",
                              record["device"],
                              plain_text(context.value("label", Json(""))),
                              record["source"],
                              param_text(record, "device"),
                              file_index,
                              is_gpu_record(record)};
    const auto [known, fresh] = positions.try_emplace(
        dump({record.value("context_index", 0), Json(identity(column))}), parts.size());
    if (fresh) parts.push_back({column, &context, {}});
    parts[known->second].cells.push_back(keyed({&record, automatic_params(record, context)}));
  }
  return parts;
}

// Two versions of a user's kernel pair up whatever their files, precisions and launches are, where
// each is its file's only one for a view.
void key_users_kernel_by_view(std::vector<Part>& parts) {
  for (Part& part : parts) {
    std::map<std::string, std::vector<KeyedCell*>> by_view;
    for (KeyedCell& cell : part.cells) {
      if (cell.cell.record->contains("source_file"))
        by_view[view_key(*cell.cell.record)].push_back(&cell);
    }
    for (const auto& [view, cells] : by_view) {
      if (cells.size() == 1) cells[0]->key = "source " + view;
    }
  }
}

bool are_shards_of_one_run(const Json& a, const Json& b) {
  const Json one = a.value("sweep", Json());
  const Json other = b.value("sweep", Json());
  return one.contains("id") && one.contains("shard") && other.contains("id") &&
         other.contains("shard") && one["id"] == other["id"] && one["shard"] != other["shard"];
}

bool repeats_a_case(const Part& part, const Column& column) {
  std::unordered_set<std::string> cases;
  for (const KeyedCell& cell : part.cells) cases.insert(cell.key + cell.study);
  return std::ranges::any_of(column.parts, [&](const Part& other) {
    return !are_shards_of_one_run(*part.context, *other.context) &&
           std::ranges::any_of(other.cells, [&](const KeyedCell& cell) {
             return cases.contains(cell.key + cell.study);
           });
  });
}

// Adds to each name that several columns have, if that tells any of them apart.
void qualify(std::vector<Column>& columns,
             const std::function<std::string(const Column&)>& detail) {
  std::map<std::string, Names> details;
  for (const Column& column : columns) details[column.column.name].insert(detail(column));
  for (Column& column : columns) {
    if (details[column.column.name].size() > 1) column.column.name += " (" + detail(column) + ")";
  }
}

void name_columns(std::vector<Column>& columns, const std::vector<NamedFile>& files) {
  for (auto& [column, parts] : columns) {
    column.name = (column.label.empty() ? "" : column.label + ": ") + column.device +
                  (column.source == "measured" ? "" : " (" + column.source + ")");
  }
  qualify(columns, [](const Column& column) { return "GPU " + column.column.index; });
  qualify(columns, [&](const Column& column) { return files[column.column.file].name; });
  qualify(columns, [](const Column& column) {
    const Json machine = column.parts[0].context->value("machine", Json());
    return machine.contains("hostname") ? plain_text(machine["hostname"]) : "?";
  });
  qualify(columns, [](const Column& column) { return build_label(*column.parts[0].context); });
  qualify(columns, [&](const Column& column) {
    return fmt::format("run {}", &column - columns.data() + 1);
  });
}

}  // namespace

CaseTable tabulate(const std::vector<NamedFile>& files, bool files_apart) {
  std::vector<Column> columns;
  for (std::size_t i = 0; i < files.size(); ++i) {
    std::vector<Part> parts = parts_of(*files[i].file, i);
    if (files_apart) key_users_kernel_by_view(parts);
    for (Part& part : parts) {
      auto column = std::ranges::find_if(columns, [&](const Column& other) {
        return identity(other.column) == identity(part.column) &&
               (!files_apart || other.column.file == i) && !repeats_a_case(part, other);
      });
      if (column == columns.end()) column = columns.insert(column, {part.column, {}});
      column->parts.push_back(std::move(part));
    }
  }
  name_columns(columns, files);

  CaseTable table;
  RowMatcher matcher;
  for (const Column& column : columns) {
    std::vector<const KeyedCell*> cells;
    for (const Part& part : column.parts) {
      for (const KeyedCell& cell : part.cells) cells.push_back(&cell);
    }
    const std::vector<std::size_t> rows = matcher.rows_for(cells);
    table.rows.resize(matcher.rows());
    for (std::size_t i = 0; i < cells.size(); ++i)
      table.rows[rows[i]][table.columns.size()] = cells[i]->cell;
    table.columns.push_back(column.column);
  }
  return table;
}

Names chosen_params(const CaseRow& row) {
  Names names;
  for (const auto& [column, cell] : row) names.insert(cell.automatic.begin(), cell.automatic.end());
  return names;
}

Names differing_params(const CaseRow& row) {
  Names names = chosen_params(row);
  const Json& first = *row.begin()->second.record;
  std::erase_if(names, [&](const std::string& name) {
    return std::ranges::all_of(row, [&](const auto& entry) {
      return param_text(*entry.second.record, name.c_str()) == param_text(first, name.c_str());
    });
  });
  return names;
}

}  // namespace mandelbench
