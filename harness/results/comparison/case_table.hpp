// Lines up the records of several devices: a row for each case as the user asked for it, and a
// column for each device. What a machine chose by itself, such as its threads, may differ in a row.
#pragma once

#include <map>

#include "harness/results/record_keys.hpp"
#include "harness/results/result_file.hpp"

namespace mandelbench {

struct DeviceColumn {
  std::string name;  // tells it from the other columns
  std::string device;
  std::string label;
  std::string source;
  std::string index;  // of a GPU on its machine
  std::size_t file;   // the first that has it
  bool gpu;
};

struct CaseCell {
  const Json* record;
  Names automatic;
};

// By column.
using CaseRow = std::map<std::size_t, CaseCell>;

struct CaseTable {
  std::vector<DeviceColumn> columns;
  std::vector<CaseRow> rows;
};

struct NamedFile {
  std::string name;
  const ResultFile* file;
};

// Runs of one device share a column unless they have a case in common, or with `files_apart`
// unless they are in different files. The table points into the files.
CaseTable tabulate(const std::vector<NamedFile>& files, bool files_apart = false);

// The parameters that some machine in the row chose, and those of them that differ.
Names chosen_params(const CaseRow& row);
Names differing_params(const CaseRow& row);

}  // namespace mandelbench
