#pragma once

#include <algorithm>
#include <cstdint>
#include <string>

namespace replicas {

/// An update is a deposit or interest, and the two do not commute.
enum class update_kind : int32_t { deposit, interest };

constexpr int64_t opening_cents = 1000'00;

inline void apply(update_kind x, int64_t& cents) {
  constexpr int64_t most_interest = 1000'00;
  cents
    += x == update_kind::deposit ? 500'00 : std::min(cents / 10, most_interest);
}

inline std::string in_dollars(int64_t cents) {
  return '$' + std::to_string(cents / 100) + (cents % 100 < 10 ? ".0" : ".")
         + std::to_string(cents % 100);
}

} // namespace replicas
