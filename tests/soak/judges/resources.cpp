#include "soak/judges/judges.hpp"

#include <algorithm>

namespace soak {

namespace {

struct gauge {
  const char* name;
  size_t usage::*value;
  /// How much it may grow.
  size_t slack;
};

/// Buffers and pools keep the size of their busiest moment, so memory has some
/// slack. It is the same for a run of any length.
constexpr std::array gauges{
  gauge{"heap bytes", &usage::heap, size_t{256} << 10U},
  gauge{"resident bytes", &usage::resident, size_t{4} << 20U},
  gauge{"descriptors", &usage::descriptors, 0},
  gauge{"threads", &usage::threads, 0},
};

/// The least value in a quarter of the rests, counted from zero. Whatever is
/// passing through only adds to that, and a leak raises it.
size_t floor_of(const gauge& x, seat own, size_t quarter,
                const history& record) {
  auto result = SIZE_MAX;
  auto rests = record.rests.size();
  for (auto i = rests * quarter / 4; i < rests * (quarter + 1) / 4; ++i) {
    auto [begin, end] = record.rests[i];
    for (const auto& sample : record.usages)
      if (sample.by.place() == own && sample.at > begin && sample.at < end)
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
  for (auto own : lasting_seats) {
    for (const auto& x : gauges) {
      auto early = floor_of(x, own, 1, record);
      auto late = floor_of(x, own, 3, record);
      seen += std::string{"\n  "} + static_cast<char>(own) + ": "
              + std::to_string(early) + " to " + std::to_string(late) + ' '
              + x.name;
      if (late > early + x.slack) {
        seen += ", which is too much";
        has_grown = true;
      }
    }
  }
  if (has_grown)
    throw violation{"they have grown" + seen};
  return "flat" + seen;
}

} // namespace soak
