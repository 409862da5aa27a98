#include "harness/run/checked_runner.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <string_view>

#include "harness/verify/verifier.hpp"
#include "support/guard_bytes.hpp"
#include "variants/findings.hpp"

namespace mandelbench {
namespace {

constexpr std::size_t kPage = 4096;  // pinning works on whole pages
constexpr std::size_t kPieceBytes = std::size_t{64} << 10;

std::size_t picture_bytes(const Case& item) { return row_bytes_of(item) * item.job.view.height; }

std::shared_ptr<std::byte> allocate_picture(const Case& item, std::size_t guard_bytes) {
  const auto memory = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  const std::size_t bytes = (picture_bytes(item) / kPage + 1) * kPage + 2 * guard_bytes;
  void* buffer = trial_bytes(item) < memory ? std::aligned_alloc(kPage, bytes) : nullptr;
  if (buffer == nullptr) {
    throw std::runtime_error(fmt::format(
        "out of memory: the case needs about {} MB; render streams a picture of any size",
        trial_bytes(item) >> 20));
  }
  std::memset(buffer, kPoison, bytes);
  return {static_cast<std::byte*>(buffer), std::free};
}

}  // namespace

std::uint64_t trial_bytes(const Case& item) {
  const Job& job = item.job;
  const std::size_t planes = job.paint.layout == Layout::counts ? 0 : sizeof(Escape);
  return job.view.pixels() * (bytes_per_pixel(job.paint.layout) + planes);
}

CheckedRunner::CheckedRunner(const PreparedCase& prepared, Devices& devices)
    : job_(prepared.item.job),
      row_bytes_(row_bytes_of(prepared.item)),
      known_fault_(prepared.item.findings ? prepared.item.findings->fault : ""),
      runner_(prepared.runner(devices, job_.view.height)),
      guard_bytes_(guard_size(row_bytes_, kPage)),
      memory_(allocate_picture(prepared.item, guard_bytes_)),
      picture_(memory_.get() + guard_bytes_, picture_bytes(prepared.item)),
      pinned_(runner_->pin(picture_.data(), picture_.size())),
      team_(prepared.item.cpu.threads),
      piece_bytes_((kPieceBytes / row_bytes_ + 1) * row_bytes_),
      hashes_((picture_.size() + piece_bytes_ - 1) / piece_bytes_) {
  runner_->poison(kPoison);
}

// On as many threads as the case has, so that they do not fall asleep between its calls.
void CheckedRunner::for_each_piece(
    const std::function<void(std::size_t, std::span<std::byte>)>& visit) {
  team_.for_ranges(hashes_.size(), [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const std::span<std::byte> rest = picture_.subspan(i * piece_bytes_);
      visit(i, rest.first(std::min(piece_bytes_, rest.size())));
    }
  });
}

void CheckedRunner::poisoned_and_checked(const std::function<void()>& calls) {
  if (!known_fault_.empty()) throw WrongOutput(known_fault_);
  if (++calls_ > 1 && runner_->fresh_views) runner_->fresh_views->move_on();
  const auto call = [&] {
    for_each_piece([](std::size_t, std::span<std::byte> piece) {
      std::memset(piece.data(), kPoison, piece.size());
    });
    calls();
    check_guards();
    check_picture();
  };
  // A variant with no `threads` axis may use TBB as it likes.
  team_.size() > 1 ? team_.execute(call) : call();
}

TimeSample CheckedRunner::draw() {
  TimeSample time{};
  poisoned_and_checked([&] {
    time = take_sample(*runner_, {0, job_.view.height}, picture_.data(), 1);
  });
  return time;
}

void CheckedRunner::around(const std::function<void(void* pixels)>& calls) {
  runner_->poison(std::nullopt);
  poisoned_and_checked([&] { calls(picture_.data()); });
  runner_->poison(kPoison);
}

TimeSample CheckedRunner::draw_unchecked(std::int64_t runs) {
  calls_ += runs;
  runner_->poison(std::nullopt);
  const TimeSample time = take_sample(*runner_, {0, job_.view.height}, picture_.data(), runs);
  runner_->poison(kPoison);
  return time;
}

void CheckedRunner::check_guards() const {
  std::string fault = runner_->stray_store();
  if (fault.empty()) {
    fault = stray_store({memory_.get(), guard_bytes_},
                        {picture_.data() + picture_.size(), guard_bytes_}, kPoison, "the picture");
  }
  if (!fault.empty()) throw WrongOutput(fmt::format("on call {}, {}", calls_, fault));
}

void CheckedRunner::check_picture() {
  if (calls_ > 1 && runner_->fresh_views) {
    const std::string fault = runner_->fresh_views->fault_in(picture_.data());
    if (!fault.empty()) throw WrongOutput(fmt::format("on call {}, {}", calls_, fault));
    return;
  }
  for_each_piece([&](std::size_t i, std::span<std::byte> piece) {
    hashes_[i] =
        std::hash<std::string_view>()({reinterpret_cast<const char*>(piece.data()), piece.size()});
  });
  if (calls_ == 1) first_hashes_ = hashes_;
  if (hashes_ == first_hashes_) return;
  if (std::ranges::count(picture_, std::byte{kPoison}) == std::ssize(picture_)) {
    throw WrongOutput(
        fmt::format("call {} wrote nothing, though the first call was right", calls_));
  }
  const std::size_t piece = std::ranges::mismatch(hashes_, first_hashes_).in1 - hashes_.begin();
  const std::size_t rows = piece_bytes_ / row_bytes_;
  throw WrongOutput(
      fmt::format("call {} differs from the verified picture, first within rows {} to {}", calls_,
                  piece * rows, std::min<std::size_t>((piece + 1) * rows, job_.view.height) - 1));
}

}  // namespace mandelbench
