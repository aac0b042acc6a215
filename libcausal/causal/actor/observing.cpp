// What an actor tells the trace and the metrics about its messages.

#include "causal/actor/actor_context.hpp"
#include "causal/actor/service_actor.hpp"

namespace causal::detail {

void actor_context::trace_send(const envelope& env,
                               const caf::mailbox_element& x,
                               const caf::actor_control_block* receiver) {
  if (owes_trace())
    home_->tracer()->send(env.sent, home_->tracer()->describe(x), receiver);
}

void actor_context::trace_multicast(const std::string& group,
                                    const caf::message* content) {
  if (owes_trace())
    home_->tracer()->multicast(clock_.now(), content, group);
}

void actor_context::trace_arrival(const caf::mailbox_element& x) {
  // The handler may take the content before the receive is counted.
  auto is_state = current_->env.place.line != line_id::none
                  && sole_value<task>(x) != nullptr;
  *annex().traced_message
    = is_state ? recorder::state_transfer() : home_->tracer()->describe(x);
}

void actor_context::observe_receive(wall_time wall) {
  if (is_traced_)
    home_->tracer()->receive(clock_.now(), current_->env.sent,
                             *annex().traced_message);
  home_->meters().sample_vector(clock_.now(), wall);
}

} // namespace causal::detail
