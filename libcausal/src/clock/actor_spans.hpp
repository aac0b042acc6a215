#pragma once

#include "base/bytes.hpp"
#include "causal/clock/actor_uid.hpp"

#include <vector>

namespace causal::detail {

/// The actors of one origin from the serial `first` to `last`, both included.
struct actor_span {
  origin_id origin{};
  uint64_t first = 0;
  uint64_t last = 0;

  friend bool operator==(const actor_span& x, const actor_span& y) noexcept {
    return x.origin == y.origin && x.first == y.first && x.last == y.last;
  }
};

/// A set of actors, as the fewest spans.
class actor_spans {
public:
  actor_spans() = default;

  /// The spans may overlap, and be in any order.
  explicit actor_spans(std::vector<actor_span> xs);

  /// By origin and then by serial.
  const std::vector<actor_span>& spans() const noexcept { return spans_; }

  bool covers(const actor_span& x) const noexcept;

  bool overlaps(const actor_span& x) const noexcept;

  actor_spans united(const actor_spans& other) const;

  /// Keeps the `size` spans with the most actors.
  actor_spans widest(size_t size) const;

  void write(byte_buffer& out) const;

  /// Fails `in` on more than `limit` spans.
  static actor_spans read(byte_reader& in, size_t limit);

private:
  /// The first span of that origin that does not end before `x`, or null.
  const actor_span* at_or_after(const actor_span& x) const noexcept;

  std::vector<actor_span> spans_;
};

} // namespace causal::detail
