#include "check/watching/comparison_watch.hpp"

#include <algorithm>
#include <deque>
#include <mutex>
#include <set>

namespace mandelbench {
namespace {

// One comparison in the code, as one thread makes it.
struct Site {
  const void* address;
  double left = 0, right = 0;
  std::array<double, 4> latest{};  // what has varied, the newest last
  double bound = 0;
  std::uint32_t steps = 0;  // of the orbit under way, or 0
  std::uint64_t found = 0;
  ComparedOrbits seen = {};
  std::set<double> xs = {}, ys = {};

  void end_orbit(std::uint32_t next_steps) {
    if (steps > next_steps) seen.orbits.back().steps = steps - next_steps;
    steps = 0;
  }

  // Whether these are the squared moduli of an orbit's first values.
  bool starts_orbit(const std::array<double, 4>& norms, double tolerance, bool is_root) {
    if (!(norms[0] > 1e-3 && norms[0] < 4)) return false;
    const double x = (norms[1] / norms[0] - norms[0] - 1) / 2, y2 = norms[0] - x * x;
    if (!(y2 > 1e4 * tolerance)) return false;
    const Complex<double> c{x, std::sqrt(y2)};
    Complex<double> z = step_with(Slip::none, c, c);
    for (const double norm : {norms[2], norms[3]}) {
      z = step_with(Slip::none, z, c);
      // Near a fixed point, a later part of any orbit would pass.
      if (std::abs(squared_modulus(z) - norm) > tolerance * 100 * (1 + norm) ||
          std::abs(norm - norms[1]) < 1e-3)
        return false;
    }
    end_orbit(4);
    if (xs.size() < 100'000)
      xs.insert(std::round(c.re / tolerance) * tolerance),
          ys.insert(std::round(c.im / tolerance) * tolerance);
    seen.radius2 = is_root ? bound * bound : bound;
    if (const std::uint64_t keep = 1 + found++ / 50'000;
        (found * 2654435761U >> 8) % (keep * keep) == 0)
      seen.orbits.push_back({c.re, c.im, 4}), steps = 4;
    return true;
  }
};

std::mutex sites_mutex;
std::deque<Site>& all_sites() {
  static auto* sites = new std::deque<Site>;  // outlives the program's threads
  return *sites;
}

Site& site_at(const void* address) {
  thread_local std::vector<Site*> own;
  for (Site* site : own) {
    if (site->address == address) return *site;
  }
  const std::scoped_lock lock(sites_mutex);
  return *own.emplace_back(&all_sites().emplace_back(Site{address}));
}

}  // namespace

void note_comparison(const void* address, double left, double right, int bytes) {
  Site& site = site_at(address);
  const bool is_left_fixed = left == site.left && right != site.right;
  const double value = is_left_fixed ? right : left;
  site.bound = is_left_fixed ? left : right, site.left = left, site.right = right;
  std::shift_left(site.latest.begin(), site.latest.end(), 1);
  site.latest.back() = value;
  site.seen.is_f64 = bytes == 8;
  if (site.steps != 0 && value != 0) ++site.steps;
  const auto& [a, b, c, d] = site.latest;
  const double tolerance = bytes == 8 ? 1e-12 : 1e-6;
  if (!site.starts_orbit(site.latest, tolerance, false))
    site.starts_orbit({a * a, b * b, c * c, d * d}, tolerance, true);
  if (value > site.bound || value == 0) site.end_orbit(0);
}

ComparedOrbits compared_orbits() {
  const std::scoped_lock lock(sites_mutex);
  if (all_sites().empty()) return {};
  const Site& best = *std::ranges::max_element(all_sites(), {}, &Site::found);
  ComparedOrbits all{.radius2 = best.seen.radius2, .is_f64 = best.seen.is_f64};
  for (const Site& site : all_sites()) {
    if (site.address != best.address) continue;
    all.orbits.insert(all.orbits.end(), site.seen.orbits.begin(), site.seen.orbits.end());
    all.xs.insert(all.xs.end(), site.xs.begin(), site.xs.end()),
        all.ys.insert(all.ys.end(), site.ys.begin(), site.ys.end());
  }
  std::ranges::sort(all.xs), std::ranges::sort(all.ys);
  return all;
}

}  // namespace mandelbench
