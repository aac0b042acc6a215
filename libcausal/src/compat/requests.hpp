#pragma once

#include <caf/fwd.hpp>
#include <caf/message_id.hpp>

#include <cstdint>
#include <functional>
#include <vector>

namespace causal::detail {

/// Pairs a request with its response. Grows with each request of an actor.
enum class request_id : uint64_t {};

/// No actor makes this request, so CAF silently drops a response to it.
constexpr request_id unawaited_request{caf::message_id::request_id_mask};

inline request_id request_of(caf::message_id x) noexcept {
  return request_id{x.request_id().integer_value()};
}

request_id last_request(caf::scheduled_actor& self) noexcept;

/// Visits the requests of `self` after `known` that wait for a response.
void for_each_open_request(caf::scheduled_actor& self, request_id known,
                           const std::function<void(request_id)>& visit);

/// The requests that `self` awaits. It takes their responses in this order.
std::vector<request_id> awaited_requests(caf::scheduled_actor& self);

bool is_awaiting(caf::scheduled_actor& self) noexcept;

/// Schedules an actor without running any handler, so a lazy one initializes.
void nudge(caf::scheduled_actor& self);

} // namespace causal::detail
