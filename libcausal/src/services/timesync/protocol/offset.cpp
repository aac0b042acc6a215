#include "services/timesync/protocol/offset.hpp"

#include <algorithm>

namespace causal::detail {

using std::chrono::nanoseconds;

clock_offset cristian_offset(const round_trip& x, nanoseconds min_transit) {
  return ntp_offset({x.sent, x.answered, x.answered, x.returned}, min_transit);
}

clock_offset ntp_offset(const round_trip& x, nanoseconds min_transit) {
  // No message arrives before it is sent, which bounds the offset either way.
  auto at_most = x.arrived - x.sent;
  auto at_least = x.answered - x.returned;
  auto error = std::max(at_most - at_least, nanoseconds::zero()) / 2;
  auto middle = at_least + error;
  // A round trip that was quicker than `min_transit` allows shows it to be
  // wrong.
  if (error >= min_transit)
    error -= min_transit;
  return {middle, error + nanoseconds{1}};
}

clock_offset berkeley_average(std::vector<clock_offset> offsets,
                              nanoseconds tolerance) {
  std::sort(offsets.begin(), offsets.end(),
            [](const auto& x, const auto& y) { return x.value < y.value; });
  // Of two in the middle, the one nearer to the coordinator's clock counts.
  auto lower = offsets[(offsets.size() - 1) / 2].value;
  auto upper = offsets[offsets.size() / 2].value;
  auto median = abs(lower) <= abs(upper) ? lower : upper;
  clock_offset sum;
  int64_t count = 0;
  for (const auto& x : offsets) {
    if (abs(x.value - median) > tolerance)
      continue;
    sum.value += x.value - median;
    sum.error += x.error;
    ++count;
  }
  return {median + sum.value / count, sum.error / count + nanoseconds{2}};
}

} // namespace causal::detail
