#pragma once

// A request that a restore sends again has lost its continuation. All such
// requests have one reserved ID, which no actor's counter reaches. So their
// responses can be recognized, whoever sends them, and be offered to the
// ordinary handlers.

#include "compat/requests.hpp"

#include <caf/mailbox_element.hpp>

#include <string>

namespace causal::detail {

constexpr request_id restored_request{caf::message_id::request_id_mask - 1};

caf::message_id restored_request_id(bool is_urgent) noexcept;

inline bool answers_restored_request(caf::message_id x) noexcept {
  return x.is_response() && request_of(x) == restored_request;
}

/// Is told of the current message of an actor that has no handler for it.
using unhandled_reporter
  = void (*)(caf::scheduled_actor& self, const std::string& content);

/// Makes the response `x` an ordinary message, whose answer CAF will drop.
/// Until `end_as_ordinary`, `report` takes the place of the handlers with which
/// CAF would complain of it, or end `self`.
void begin_as_ordinary(caf::scheduled_actor& self, caf::mailbox_element& x,
                       unhandled_reporter report);

/// Undoes `begin_as_ordinary`, but keeps the handlers that the actor has set.
void end_as_ordinary(caf::scheduled_actor& self, caf::mailbox_element& x);

} // namespace causal::detail
