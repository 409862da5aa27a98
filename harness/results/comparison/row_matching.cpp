#include "harness/results/comparison/row_matching.hpp"

#include <algorithm>
#include <bit>
#include <list>
#include <numeric>

#include "harness/results/record.hpp"

namespace mandelbench {
namespace {

constexpr std::size_t kNoRow = ~std::size_t{0};

const Names& machine_axes() {
  static const Names names = [] {
    Names found;
    for (const Axis& axis : all_axes()) {
      if (axis.machine_dependent) found.insert(axis.name);
    }
    return found;
  }();
  return names;
}

std::string values_without(const KeyedCell& cell, unsigned ignored) {
  std::string text;
  for (std::size_t i = 0; i < cell.values.size(); ++i)
    text += (ignored >> i & 1) != 0 ? "* " : cell.values[i] + " ";
  return text;
}

// Two values may differ only if a machine chose one of them.
bool compatible(const KeyedCell& a, const KeyedCell& b) {
  return values_without(a, a.automatic | b.automatic) ==
         values_without(b, a.automatic | b.automatic);
}

// The rows and the cells that have one key. Each pass pairs some of them, the surest first.
class Pairing {
 public:
  struct Entry {
    const KeyedCell* cell;
    std::size_t position;
  };
  std::list<Entry> rows;
  std::list<Entry> cells;

  void pair_into(std::vector<std::size_t>& found) {
    // Files of release 1.0 only suggest what was automatic, so their values come first.
    pass(found, [](const KeyedCell& cell) {
      return cell.cell.record->contains("automatic")
                 ? "asked " + values_without(cell, cell.automatic)
                 : values_without(cell, 0);
    });
    std::vector<unsigned> masks(std::size_t{1} << machine_axes().size());
    std::iota(masks.begin(), masks.end(), 0);
    std::ranges::stable_sort(masks, {}, [](unsigned mask) { return std::popcount(mask); });
    for (const unsigned mask : masks)
      pass(found, [mask](const KeyedCell& cell) { return values_without(cell, mask); });
  }

 private:
  using Place = std::list<Entry>::iterator;

  static bool all_alike(const std::vector<Place>& places) {
    return std::ranges::all_of(
        places, [&](Place place) { return place->cell->values == places[0]->cell->values; });
  }

  void pass(std::vector<std::size_t>& found,
            const std::function<std::string(const KeyedCell&)>& key_of) {
    if (rows.empty() || cells.empty()) return;
    std::map<std::string, std::pair<std::vector<Place>, std::vector<Place>>> buckets;
    for (auto row = rows.begin(); row != rows.end(); ++row)
      buckets[key_of(*row->cell)].first.push_back(row);
    for (auto cell = cells.begin(); cell != cells.end(); ++cell)
      buckets[key_of(*cell->cell)].second.push_back(cell);
    for (auto& [key, bucket] : buckets) {
      std::vector<Place>& own_rows = bucket.first;
      std::vector<Place>& own_cells = bucket.second;
      // One automatic case beside a sweep of that axis has no partner.
      if (!all_alike(own_rows) || !all_alike(own_cells)) continue;
      for (const bool same_study : {true, false}) {
        std::erase_if(own_cells, [&](Place cell) {
          const auto row = std::ranges::find_if(own_rows, [&, same_study](Place other) {
            return (!same_study || other->cell->study == cell->cell->study) &&
                   compatible(*other->cell, *cell->cell);
          });
          if (row == own_rows.end()) return false;
          found[cell->position] = (*row)->position;
          rows.erase(*row);
          own_rows.erase(row);
          cells.erase(cell);
          return true;
        });
      }
    }
  }
};

}  // namespace

KeyedCell keyed(CaseCell cell) {
  static const Names unkeyed = [] {
    Names names = machine_axes();
    names.insert("device");
    return names;
  }();
  const Json& record = *cell.record;
  KeyedCell made{std::move(cell), case_key(record, unkeyed), record.value("study", ""), {}, 0};
  for (const std::string& name : machine_axes()) {
    if (made.cell.automatic.contains(name)) made.automatic |= 1U << made.values.size();
    const Json value = record["params"].value(name, Json(""));
    made.values.push_back(value.is_number() ? to_decimal(value) : plain_text(value));
  }
  return made;
}

std::vector<std::size_t> RowMatcher::rows_for(const std::vector<const KeyedCell*>& cells) {
  std::unordered_map<std::string_view, Pairing> pairings;
  for (std::size_t i = 0; i < cells.size(); ++i)
    pairings[cells[i]->key].cells.push_back({cells[i], i});
  std::vector<std::size_t> found(cells.size(), kNoRow);
  for (auto& [key, pairing] : pairings) {
    for (const std::size_t row : rows_by_key_[key]) pairing.rows.push_back({firsts_[row], row});
    pairing.pair_into(found);
  }
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (found[i] != kNoRow) continue;
    found[i] = firsts_.size();
    rows_by_key_[cells[i]->key].push_back(firsts_.size());
    firsts_.push_back(cells[i]);
  }
  return found;
}

}  // namespace mandelbench
