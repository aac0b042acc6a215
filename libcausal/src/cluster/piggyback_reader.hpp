#pragma once

#include "base/bytes.hpp"
#include "cluster/link.hpp"

namespace causal::detail {

/// Reads the piggybacks of one stamped message, without copying them.
///
/// Each is a topic, a size and that many bytes, and the topics ascend. This
/// runs for every message between nodes, so it is decoded by hand.
class piggyback_reader {
public:
  explicit piggyback_reader(byte_reader all) noexcept : rest_(all) {
    for (size_t least = 0; all.remaining() > 0; all.view()) {
      auto number = all.varint(max_topics - 1);
      if (number < least)
        all.fail();
      least = number + 1;
    }
    is_well_formed_ = all.ok();
  }

  bool is_well_formed() const noexcept { return is_well_formed_; }

  /// Returns the piggyback `about` a topic, which is empty if there is none.
  /// Topics must be asked for in ascending order. The others are skipped.
  byte_reader next(topic about) noexcept {
    while (rest_.remaining() > 0) {
      auto ahead = rest_;
      auto found = static_cast<topic>(ahead.varint());
      if (found > about)
        break;
      auto size = ahead.view().size();
      rest_ = ahead;
      if (found == about)
        return {rest_.position() - size, size};
    }
    return {nullptr, 0};
  }

private:
  byte_reader rest_;
  bool is_well_formed_;
};

} // namespace causal::detail
