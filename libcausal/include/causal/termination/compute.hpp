#pragma once

#include "causal/detail/compat/mail.hpp"
#include "causal/explain/explanation.hpp"
#include "causal/termination/termination_actor.hpp"

#include <functional>

namespace causal {

namespace detail {

/// Names a request to a detector, and the computation that it starts.
enum class request_number : uint64_t {};

/// Asks a detector for the report on a computation that its caller begins.
struct report_request {
  request_number number{};
  std::optional<caf::timespan> deadline;
  caf::error problem;
};

/// Calls `ask` with a detector and the request to send it, and then runs
/// `begin` as part of the new computation.
void begin_computation(
  caf::actor_system& sys, const caf::actor& detector,
  std::optional<caf::timespan> deadline,
  const std::function<void(const caf::actor&, report_request)>& ask,
  const std::function<void()>& begin);

} // namespace detail

/// Begins a computation with all that `begin` sends, requests and spawns, and
/// returns the request for its `termination_report`: call `then` or `await`.
///
/// If `self` works for a computation, the new one is nested in that: the outer
/// one is not over before the new one is. `detector` must be on this node.
template <class Self>
[[nodiscard]] auto compute(Self* self, const caf::actor& detector,
                           const std::function<void()>& begin,
                           std::optional<caf::timespan> deadline = {}) {
  auto ask = [self](const caf::actor& whom, detail::report_request request) {
    return detail::mail(self, run_atom_v, std::move(request))
      .request(whom, caf::infinite);
  };
  std::optional<decltype(ask(detector, {}))> response;
  detail::begin_computation(
    self->system(), detector, deadline,
    [&](const caf::actor& whom, detail::report_request request) {
      response.emplace(ask(whom, std::move(request)));
    },
    begin);
  return std::move(*response);
}

// The functions below block, so they are for `main` and not for an actor.

/// Sends `work` to `first`, and returns when all that it causes is over.
[[nodiscard]] caf::expected<termination_report>
run_computation(caf::actor_system& sys, const caf::actor& first,
                caf::message work, termination_options options = {});

/// The same for a computation that begins with any number of messages.
[[nodiscard]] caf::expected<termination_report>
run_computation(caf::actor_system& sys, std::vector<assignment> work,
                termination_options options = {});

/// Returns when no causal actor on any node has anything left to do.
[[nodiscard]] caf::error await_quiescence(caf::actor_system& sys,
                                          std::optional<caf::timespan> deadline
                                          = {});

/// Says what the causal actors of all nodes have left to do.
[[nodiscard]] caf::expected<explanation> explain(caf::actor_system& sys);

} // namespace causal
