#pragma once

#include "causal/detail/base/ordered.hpp"

#include <cstdint>
#include <functional>
#include <string>
#include <tuple>

namespace causal {

/// One run of one actor system. Drawn at random when the system starts.
enum class origin_id : uint64_t {};

/// Names an actor for all time.
///
/// CAF counts its actors from one again after each restart, so its IDs cannot
/// key a clock that outlives the process. Adding the origin makes them unique.
class actor_uid : detail::ordered<actor_uid> {
public:
  constexpr actor_uid() noexcept = default;

  constexpr actor_uid(origin_id origin, uint64_t serial) noexcept
    : origin_(origin), serial_(serial) {}

  constexpr origin_id origin() const noexcept { return origin_; }

  /// For a CAF actor, the value of its `id()`.
  constexpr uint64_t serial() const noexcept { return serial_; }

  /// @private
  constexpr auto sort_key() const noexcept {
    return std::tuple{serial_, origin_};
  }

private:
  origin_id origin_{};
  uint64_t serial_ = 0;
};

/// Renders as `serial@origin`, with the origin in hexadecimal.
std::string to_string(actor_uid x);

namespace detail {

/// Folds `x` into the hash value `seed`.
constexpr size_t mix(size_t seed, uint64_t x) noexcept {
  auto product = (seed ^ x) * 0x9E37'79B9'7F4A'7C15U;
  return static_cast<size_t>(product ^ (product >> 32U));
}

} // namespace detail

} // namespace causal

template <>
struct std::hash<causal::actor_uid> {
  size_t operator()(causal::actor_uid x) const noexcept {
    return causal::detail::mix(static_cast<size_t>(x.origin()), x.serial());
  }
};
