// Keeps a growing result file on disk, valid at every moment.
// Rewriting it for each case would take quadratic time, so each record goes to a journal beside
// it at once, and the file itself is rewritten as often as that stays cheap.
#pragma once

#include "harness/results/result_file.hpp"
#include "support/stopwatch.hpp"

namespace mandelbench {

class Checkpoint {
 public:
  // Takes the journal's lock, and throws InputError if another run holds it, or without `force`
  // if some other file has the journal's name.
  explicit Checkpoint(std::filesystem::path path, bool force = false);
  Checkpoint(const Checkpoint&) = delete;
  Checkpoint& operator=(const Checkpoint&) = delete;
  ~Checkpoint();

  // The file, with whatever an earlier run left in the journal.
  [[nodiscard]] ResultFile recover() const;
  // The same, but it throws InputError unless the file is of this machine, build and sweep.
  [[nodiscard]] ResultFile resume(const Json& context) const;
  // Call after adding a record to the end of `file`.
  void note_last(const ResultFile& file);
  void save(const ResultFile& file);
  // Forgets an earlier run's journal.
  void clear_journal();

 private:
  std::filesystem::path path_;
  std::filesystem::path journal_path_;
  int journal_;
  Stopwatch since_save_;
  double save_s_ = 0;
};

}  // namespace mandelbench
