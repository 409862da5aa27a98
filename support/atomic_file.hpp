// A file written under a temporary name, which takes its real name only once it is complete.
#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <string>
#include <string_view>

namespace mandelbench {

class AtomicFile {
 public:
  // Throws InputError if the folder cannot be written to.
  explicit AtomicFile(const std::filesystem::path& path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(const void* data, std::size_t bytes);
  void write(std::string_view text) { write(text.data(), text.size()); }
  void seek(std::uint64_t offset);
  // With `durable`, the contents reach the disk before the name does.
  void commit(bool durable = false);

  // For libraries that write by themselves, and report their failures through `fail`.
  [[nodiscard]] std::FILE* stream() const { return file_; }
  [[noreturn]] void fail() const;

 private:
  std::filesystem::path path_;
  std::string temporary_;
  std::FILE* file_ = nullptr;
};

void write_atomically(const std::filesystem::path& path, std::string_view text);

// Where a write to `path` lands: past every symbolic link, even one to a file that is not there
// yet.
std::filesystem::path link_target(std::filesystem::path path);

// A sweep keeps these beside its file: a journal, which it holds locked, and for a format that
// cannot be resumed a JSON file, which has a journal in turn.
std::filesystem::path journal_of(const std::filesystem::path& path);
std::filesystem::path partial_of(const std::filesystem::path& path);

// Whether a write to `path` would lose nothing.
bool is_absent_or_empty(const std::filesystem::path& path);

// From now on `check_output` refuses this file, by any name.
void protect_input(const std::filesystem::path& path);

// Throws InputError if the file is an input, if it exists and `overwrite` is not set, if it cannot
// be written, or if a running sweep writes it. The sweep itself must not ask, because that would
// drop its lock.
void check_output(const std::filesystem::path& path, bool overwrite,
                  const char* remedies = "--force");

}  // namespace mandelbench
