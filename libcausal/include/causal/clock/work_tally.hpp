#pragma once

#include <string>

namespace causal {

/// An actor that has ended with an error while it worked for a computation.
struct actor_failure {
  /// Its first enrolled name, or else `#` and its CAF ID.
  std::string actor;
  /// Its exit reason, as text.
  std::string reason;
};

} // namespace causal
