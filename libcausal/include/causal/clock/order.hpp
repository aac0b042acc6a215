#pragma once

#include <string>

namespace causal {

/// How one event relates to another.
enum class order {
  /// The first could have influenced the second.
  before,
  /// The second could have influenced the first.
  after,
  /// They are the same event.
  equal,
  /// Neither could have influenced the other.
  concurrent,
  /// The stamps do not hold enough to tell.
  unknown,
};

std::string to_string(order x);

} // namespace causal
