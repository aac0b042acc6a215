#include "soak/judges/judges.hpp"

#include <algorithm>

namespace soak {

namespace {

constexpr size_t kib = 1024;

struct gauge {
  const char* name;
  size_t usage::*value;
  /// How much it may grow.
  size_t slack;
};

/// How many processes were started from the second quarter to the last.
size_t restarts_between_windows(const history& record) {
  auto quiet_periods = record.quiet_periods.size();
  if (quiet_periods < 4)
    throw violation{"the run is too short to compare"};
  auto begin = record.quiet_periods[quiet_periods / 4].first;
  auto end = record.quiet_periods[quiet_periods * 3 / 4].first;
  return static_cast<size_t>(std::count_if(
    record.startups.begin(), record.startups.end(), [&](const auto& x) {
      return x.second.begin > begin && x.second.begin < end;
    }));
}

/// Buffers and pools keep the size of their busiest moment, and the rows of the
/// recently ended come and go, so memory has a fixed slack. Beyond that, a dead
/// process leaves a gap of 128 bytes in each vector. A node has some 45 vectors
/// that share none: its own, those of each link, and those of snapshots. In
/// either mode, the process stays on the list of retired actors, and CAF keeps
/// a proxy and a route if its handles come through another node after its end.
std::array<gauge, 4> gauges_for(const history& record) {
  auto has_vectors = record.clock == clock_mode::hybrid;
  auto remains
    = restarts_between_windows(record) * (has_vectors ? 10 * kib : kib / 2);
  auto passing = has_vectors ? 768 * kib : 48 * kib;
  return {{{"heap bytes", &usage::heap, passing + remains},
           {"resident bytes", &usage::resident, 2048 * kib + 2 * remains},
           {"descriptors", &usage::descriptors, 0},
           {"threads", &usage::threads, 0}}};
}

/// The least value in a quarter of the quiet periods, counted from zero.
/// Whatever is passing through only adds to that, and a leak raises it.
size_t floor_of(const gauge& x, slot own, size_t quarter,
                const history& record) {
  auto result = SIZE_MAX;
  auto quiet_periods = record.quiet_periods.size();
  for (auto i = quiet_periods * quarter / 4;
       i < quiet_periods * (quarter + 1) / 4; ++i) {
    auto [begin, end] = record.quiet_periods[i];
    for (const auto& sample : record.usages)
      if (sample.by.own_slot() == own && sample.at > begin && sample.at < end)
        result = std::min(result, sample.*x.value);
  }
  if (result == SIZE_MAX)
    throw violation{"a quarter of the run has no measurement"};
  return result;
}

} // namespace

std::string judge_resources(const history& record) {
  std::string seen;
  auto has_grown = false;
  for (auto own : long_lived_slots) {
    for (const auto& x : gauges_for(record)) {
      auto early = floor_of(x, own, 1, record);
      auto late = floor_of(x, own, 3, record);
      seen += std::string{"\n  "} + static_cast<char>(own) + ": "
              + std::to_string(early) + " to " + std::to_string(late) + ' '
              + x.name + ", limit " + std::to_string(early + x.slack);
      if (late > early + x.slack) {
        seen += ": too much";
        has_grown = true;
      }
    }
  }
  if (has_grown)
    throw violation{"they have grown" + seen};
  return "within their limits" + seen;
}

} // namespace soak
