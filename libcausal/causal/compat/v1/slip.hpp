#pragma once

#include "causal/compat/actor_tap.hpp"
#include "causal/compat/recycled.hpp"

#include <caf/mailbox_element.hpp>

#include <chrono>
#include <memory>

namespace causal::detail {

/// The envelope of a waiting message.
///
/// On this line, `mailbox_element` has no spare field and cannot be subclassed.
/// So while it waits, its `enqueue_time` holds the address of a slip, and the
/// slip holds the time.
struct slip final : recycled<slip> {
  using time_point = std::chrono::steady_clock::time_point;

  slip() = default;

  slip(actor_tap& tap, caf::mailbox_element& x) : env(tap.seal(x)) {}

  static slip& of(const caf::mailbox_element& x) noexcept {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    return *reinterpret_cast<slip*>(x.enqueue_time.time_since_epoch().count());
  }

  static void attach(caf::mailbox_element& x,
                     std::unique_ptr<slip> paper) noexcept {
    paper->enqueue_time = x.enqueue_time;
    auto address = reinterpret_cast<time_point::rep>(paper.release());
    x.enqueue_time = time_point{time_point::duration{address}};
  }

  static std::unique_ptr<slip> detach(caf::mailbox_element& x) noexcept {
    std::unique_ptr<slip> paper{&of(x)};
    x.enqueue_time = paper->enqueue_time;
    return paper;
  }

  envelope env;
  time_point enqueue_time;
};

} // namespace causal::detail
