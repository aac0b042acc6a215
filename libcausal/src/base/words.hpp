#pragma once

// Numbers and durations as people read them.

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

namespace causal::detail {

/// Such as "12ms", "3.4s" or "59min".
std::string in_words(std::chrono::nanoseconds x);

/// Such as "1,235".
inline std::string grouped(uint64_t x) {
  auto result = std::to_string(x);
  for (auto end = result.size(); end > 3; end -= 3)
    result.insert(end - 3, 1, ',');
  return result;
}

/// Such as "1 state" or "1,235 states".
inline std::string counted(uint64_t count, std::string_view noun) {
  return grouped(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

} // namespace causal::detail
