#include "compat/requests.hpp"

#include "compat/elements.hpp"

#include <caf/scheduled_actor.hpp>

namespace causal::detail {

namespace {

/// Names members that CAF reserves for subclasses.
struct members : caf::scheduled_actor {
  static constexpr auto last_id = &members::last_request_id_;
  static constexpr auto awaited = &members::awaited_responses_;
  static constexpr auto multiplexed = &members::multiplexed_responses_;
};

} // namespace

request_id last_request(caf::scheduled_actor& self) noexcept {
  return request_of(self.*members::last_id);
}

void for_each_open_request(caf::scheduled_actor& self, request_id known,
                           const std::function<void(request_id)>& visit) {
  if (last_request(self) == known)
    return;
  auto visit_new = [&](const auto& handlers) {
    for (const auto& handler : handlers)
      if (auto id = request_of(std::get<0>(handler)); id > known)
        visit(id);
  };
  visit_new(self.*members::awaited);
  visit_new(self.*members::multiplexed);
}

std::vector<request_id> awaited_requests(caf::scheduled_actor& self) {
  std::vector<request_id> result;
  for (const auto& handler : self.*members::awaited)
    result.push_back(request_of(std::get<0>(handler)));
  return result;
}

bool is_awaiting(caf::scheduled_actor& self) noexcept {
  return !(self.*members::awaited).empty();
}

void nudge(caf::scheduled_actor& self) {
  auto id = caf::make_message_id(static_cast<uint64_t>(unawaited_request));
  post(self.ctrl(), caf::make_message(), id.response_id());
}

} // namespace causal::detail
