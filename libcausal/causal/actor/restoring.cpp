// An actor's part in a restore.

#include "causal/actor/actor_context.hpp"
#include "causal/compat/requests.hpp"

namespace causal::detail {

bool actor_context::claim_state(const enrollment& x) {
  auto offer = annex().held_by ? annex().held_by : home_->offer();
  auto grant = offer ? offer->claim(self->id(), x) : std::nullopt;
  if (!grant)
    return false;
  settle_receive();
  clock_.skip_to(grant->lamport, grant->time);
  clock_.receive(grant->at, wall_now());
  if (auto* trace = home_->tracer())
    trace->restore(clock_.now(), grant->at);
  if (initialized)
    offer->admit(self->ctrl(), false);
  own_annex().held_by = std::move(offer);
  held_ = true;
  return grant->restored;
}

std::optional<caf::resumable::resume_result>
actor_context::ask_for_admission() {
  auto admission = annex().held_by->admit(self->ctrl(), true);
  // The mailbox is not blocked, so no sender schedules the actor.
  if (admission == state_offer::admission::wait)
    return caf::resumable::awaiting_message;
  own_annex().held_by = nullptr;
  held_ = false;
  if (admission == state_offer::admission::go)
    return std::nullopt;
  self->quit(fail(errc::restoring, "the restore of this actor was given up"));
  self->finalize();
  return caf::resumable::done;
}

caf::error
actor_context::settle(const std::string& state_name, const saved_state* state,
                      const std::vector<caf::strong_actor_ptr>& receivers) {
  caf::error problem;
  access.acquire();
  for (const auto& x : annex().enrolled)
    if (!has_exited() && state != nullptr && x.name() == state_name)
      problem = x.load(*state);
  for (const auto& receiver : receivers)
    declare_channel(receiver);
  release_turn();
  return problem;
}

} // namespace causal::detail
