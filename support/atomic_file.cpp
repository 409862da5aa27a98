#include "support/atomic_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cstring>
#include <random>
#include <set>
#include <utility>

#include "support/input_error.hpp"

namespace mandelbench {

namespace fs = std::filesystem;

fs::path link_target(fs::path path) {
  constexpr int kMaxLinks = 40;
  std::error_code absent;
  for (int i = 0; i < kMaxLinks && is_symlink(path, absent); ++i)
    path = path.parent_path() / read_symlink(path);
  return path;
}

fs::path journal_of(const fs::path& path) { return link_target(path) += ".journal"; }
fs::path partial_of(const fs::path& path) { return link_target(path) += ".partial"; }

bool is_absent_or_empty(const fs::path& path) {
  std::error_code absent;
  return file_size(path, absent) == 0 || absent;
}

static bool is_locked(const fs::path& path) {
  const int file = open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (file < 0) return false;
  struct flock lock {
    .l_type = F_WRLCK
  };
  const bool locked = fcntl(file, F_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
  close(file);
  return locked;
}

// A link keeps pointing at the file, which is what gets replaced.
AtomicFile::AtomicFile(const fs::path& path) : path_(link_target(path)) {
  std::error_code absent;
  const fs::file_status old = fs::status(path_, absent);
  if (!path_.has_filename() || (fs::exists(old) && !fs::is_regular_file(old))) {
    throw InputError(fmt::format("cannot write {}: it is not a regular file", path.string()));
  }
  temporary_ =
      path_.parent_path() / fmt::format(".mandelbench-{:08x}.part", std::random_device()());
  file_ = std::fopen(temporary_.c_str(), "wbxe");
  if (file_ == nullptr) {
    throw InputError(fmt::format("cannot write {}: {}", path.string(), std::strerror(errno)));
  }
  if (fs::exists(old)) fs::permissions(temporary_, old.permissions(), absent);
}

AtomicFile::~AtomicFile() {
  if (file_ != nullptr) std::fclose(file_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void AtomicFile::fail() const {
  throw std::runtime_error(
      fmt::format("cannot write {}: {}", path_.string(), std::strerror(errno)));
}

void AtomicFile::write(const void* data, std::size_t bytes) {
  if (std::fwrite(data, 1, bytes, file_) != bytes) fail();
}

void AtomicFile::seek(std::uint64_t offset) {
  if (fseeko(file_, static_cast<off_t>(offset), SEEK_SET) != 0) fail();
}

void AtomicFile::commit(bool durable) {
  if (std::fflush(file_) != 0 || (durable && fsync(fileno(file_)) != 0)) fail();
  if (std::fclose(std::exchange(file_, nullptr)) != 0) fail();
  if (std::rename(temporary_.c_str(), path_.c_str()) != 0) fail();
  temporary_.clear();
}

void write_atomically(const std::filesystem::path& path, std::string_view text) {
  AtomicFile file(path);
  file.write(text);
  file.commit(true);
}

static std::set<fs::path>& inputs() {
  static std::set<fs::path> paths;
  return paths;
}

void protect_input(const fs::path& path) { inputs().insert(absolute(path)); }

void check_output(const std::filesystem::path& path, bool overwrite, const char* remedies) {
  const AtomicFile trial(path);
  if (is_locked(path) || is_locked(journal_of(path)) || is_locked(journal_of(partial_of(path))))
    throw InputError(fmt::format("another run is writing {}", path.string()));
  for (const fs::path& input : inputs()) {
    std::error_code absent;
    if (equivalent(input, path, absent) || equivalent(input, journal_of(path), absent))
      throw InputError(fmt::format("{} would replace an input of this command; choose another name",
                                   path.string()));
  }
  if (!overwrite && exists(path)) {
    throw InputError(
        fmt::format("{} exists; choose another name, or give {}", path.string(), remedies));
  }
}

}  // namespace mandelbench
