#pragma once

#include <caf/mailbox_element.hpp>

#include <chrono>
#include <cstdint>

namespace causal::detail {

/// The field of a waiting message that holds its mark: the address of its
/// `envelope_node`, as a number above zero.
///
/// On this line it is `enqueue_time`, which CAF sets only for an actor with
/// metrics. A mark is negated, to tell it from a time.
struct borrowed_field {
  using content = std::chrono::steady_clock::time_point;

  static_assert(sizeof(content) == sizeof(int64_t),
                "libcausal needs a steady clock of 64 bits");

  /// Zero if the field is vacant, and below zero if CAF uses it.
  static int64_t mark_of(const caf::mailbox_element& x) noexcept {
    return -x.enqueue_time.time_since_epoch().count();
  }

  /// @pre CAF does not use the field.
  static void set_mark(caf::mailbox_element& x, int64_t mark) noexcept {
    x.enqueue_time = content{content::duration{-mark}};
  }

  static content& of(caf::mailbox_element& x) noexcept {
    return x.enqueue_time;
  }
};

} // namespace causal::detail
