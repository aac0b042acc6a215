// An actor's part in a restore.

#include "causal/actor/actor_context.hpp"
#include "causal/common/log.hpp"
#include "causal/compat/requests.hpp"
#include "causal/compat/restored_request.hpp"

namespace causal::detail {

namespace {

void report_unhandled(caf::scheduled_actor& self, const std::string& content) {
  constexpr size_t max_shown = 200;
  auto& context = *actor_context::of(self.ctrl());
  alert(
    in_quotes(context.home().label_of(context.entry().name().get(), self.id()))
    + " has no handler for the response "
    + in_quotes(content.substr(0, max_shown))
    + " to a request from before the restore, so it is dropped; the "
      "request's continuation could not be saved");
}

} // namespace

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

void actor_context::take_in_orphan() {
  // No ordinary handler takes an empty message, so CAF may drop it.
  current_->is_orphan = !current_->element.content().empty();
  if (current_->is_orphan)
    begin_as_ordinary(*self, current_->element, report_unhandled);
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
