#pragma once

#include "causal/clock/stamp.hpp"

#include <algorithm>
#include <vector>

namespace causal::detail {

/// Returns the indices below `size` in a good order for a stream of stamps.
///
/// What a vector shares with no other is written as its difference from the
/// vector before it. That is least between events that are close in causal
/// time. Small vectors are not worth sorting, and keep their order. So do equal
/// stamps.
template <class F>
std::vector<size_t> writing_order(size_t size, F stamp_at) {
  constexpr size_t small_rows = 4;
  std::vector<std::pair<uint64_t, size_t>> keys;
  keys.reserve(size);
  size_t rows = 0;
  for (size_t i = 0; i < size; ++i) {
    const stamp& x = stamp_at(i);
    rows += stamp_access::others(x).rows();
    keys.emplace_back(x.lamport(), i);
  }
  if (rows > small_rows * size)
    std::sort(keys.begin(), keys.end());
  std::vector<size_t> result;
  result.reserve(size);
  for (const auto& key : keys)
    result.push_back(key.second);
  return result;
}

} // namespace causal::detail
