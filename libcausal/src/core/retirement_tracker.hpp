#pragma once

#include "clock/actor_spans.hpp"

#include <chrono>
#include <deque>
#include <optional>

namespace causal::detail {

/// Decides which of one system's actors are retired, so that vectors may
/// forget them.
///
/// Actors go by rows of neighbouring serials, as in a vector's leaves. A row is
/// retired once all its actors have ended, and `horizon` more exits have
/// followed. A serial that has never been seen belongs to a plain actor, or to
/// a spawn that is still under way. So a row with such serials also waits for
/// the `grace`.
class retirement_tracker {
public:
  using time_point = std::chrono::steady_clock::time_point;

  static constexpr std::chrono::seconds grace{1};

  retirement_tracker(origin_id origin, uint64_t horizon) noexcept
    : origin_(origin), horizon_(horizon) {}

  void joined(uint64_t serial);

  /// Returns whether it is time for a `review`.
  bool left(uint64_t serial);

  /// Returns all who are retired, if they have become more.
  std::optional<actor_spans> review(time_point now);

private:
  /// One row, and the rows before it in which no actor had been seen.
  struct stretch {
    uint64_t first_row;
    uint64_t last_row;
    uint32_t seen = 0;
    uint32_t living = 0;
    /// The count of exits when its latest actor ended.
    uint64_t last_exit = 0;
    /// The first review that found it without a living actor.
    time_point empty_since = time_point::max();
  };

  /// Returns null if the row is taken for retired.
  /// @pre An actor of this or a later row has joined.
  stretch* find(uint64_t row);

  bool is_long_gone(const stretch& x, time_point now) const;

  origin_id origin_;
  uint64_t horizon_;
  uint64_t exits_ = 0;
  uint64_t next_review_ = 0;
  /// In order. The rows between them are retired.
  std::deque<stretch> stretches_;
};

} // namespace causal::detail
