#pragma once

#include "causal/detail/base/byte_buffer.hpp"

#include <string>

namespace causal {

/// An actor that has ended with an error while it worked for a computation.
struct actor_failure {
  /// Its first enrolled name, or else `#` and its CAF ID.
  std::string actor;
  std::string reason;
};

namespace detail {

/// What a computation has done, in one place or in all.
struct work_tally {
  static constexpr size_t max_failures = 100;
  static constexpr size_t max_text_size = 512;

  /// Keeps to the limits above.
  work_tally& operator+=(const work_tally& other);

  void write(byte_buffer& out) const;

  static work_tally read(byte_reader& in);

  uint64_t messages = 0;
  uint64_t actors = 0;
  uint64_t control_messages = 0;
  uint64_t failed_actors = 0;
  std::vector<actor_failure> failures;
};

} // namespace detail

} // namespace causal
