#pragma once

#include <cstdint>
#include <string>

namespace causal {

/// Numbers the leaderships of one election. Each is greater than all before.
enum class term : uint64_t {};

inline std::string to_string(term x) {
  return std::to_string(static_cast<uint64_t>(x));
}

} // namespace causal
