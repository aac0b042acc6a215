#include "causal/clock/actor_uid.hpp"

#include <array>
#include <charconv>

namespace causal {

std::string to_string(actor_uid x) {
  std::array<char, 16> hex{};
  auto origin = static_cast<uint64_t>(x.origin());
  auto* end = std::to_chars(hex.begin(), hex.end(), origin, 16).ptr;
  return std::to_string(x.serial()) + '@' + std::string{hex.begin(), end};
}

} // namespace causal
