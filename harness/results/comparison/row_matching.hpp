// Decides which of one device's records are the same case as another's.
#pragma once

#include <unordered_map>
#include <vector>

#include "harness/results/comparison/case_table.hpp"

namespace mandelbench {

struct KeyedCell {
  CaseCell cell;
  std::string key;  // the case without the axes that a machine may choose
  std::string study;
  std::vector<std::string> values;  // on those axes
  unsigned automatic;               // a bit for each of them
};

KeyedCell keyed(CaseCell cell);

class RowMatcher {
 public:
  // A row for each of one column's cells, new if none fits. The cells must outlive the matcher.
  std::vector<std::size_t> rows_for(const std::vector<const KeyedCell*>& cells);
  [[nodiscard]] std::size_t rows() const { return firsts_.size(); }

 private:
  std::vector<const KeyedCell*> firsts_;  // of each row
  std::unordered_map<std::string_view, std::vector<std::size_t>> rows_by_key_;
};

}  // namespace mandelbench
