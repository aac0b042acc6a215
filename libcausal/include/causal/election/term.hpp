#pragma once

#include <cstdint>
#include <string>

namespace causal {

/// Numbers the leaderships of one election. Each is greater than all before,
/// and no less than the wall time of its start, in microseconds since 1970.
enum class term : uint64_t {};

inline std::string to_string(term x) {
  return std::to_string(static_cast<uint64_t>(x));
}

namespace detail {

/// Files and control messages with a greater term are malformed.
constexpr term max_term{uint64_t{1} << 62U};

constexpr term operator+(term x, uint64_t steps) noexcept {
  return term{static_cast<uint64_t>(x) + steps};
}

} // namespace detail

} // namespace causal
