// How snapshots and explanations reach an actor that is busy with a flow.

#include "causal/actor/actor_context.hpp"

namespace causal::detail {

flow_tap& actor_context::own_flows() {
  if (flows() == nullptr)
    own_annex().flows = new flow_tap;
  return *flows();
}

bool actor_context::acquire_or_call_for_attention() {
  // In this order, whoever gets the turn or the note releases the demand.
  auto* tap = flows();
  if (tap != nullptr)
    tap->withhold_demand();
  if (!access.acquire_or_leave_note())
    return false;
  if (tap != nullptr)
    tap->release_demand();
  return true;
}

} // namespace causal::detail
