#pragma once

#include <caf/detail/sync_request_bouncer.hpp>
#include <caf/mailbox_element.hpp>

#include <type_traits>

namespace causal::detail {

/// Answers `x`, if it is a request, as CAF does for an actor that has ended.
/// From 1.1 on, that is with `request_receiver_down`. CAF 1.0 sends the exit
/// `reason` for a queued request, and an empty error for a later one.
template <class Bouncer = caf::detail::sync_request_bouncer>
void bounce(const caf::mailbox_element& x,
            [[maybe_unused]] const caf::error& reason = {}) {
  if constexpr (std::is_default_constructible_v<Bouncer>)
    Bouncer{}(x);
  else
    Bouncer{reason}(x);
}

} // namespace causal::detail
