#include "hooks/restore_hook.hpp"

#include "causal/common/log.hpp"
#include "compat/restored_request.hpp"
#include "core/actor_context.hpp"

namespace causal::detail {

namespace {

void report_unhandled(caf::scheduled_actor& self, const std::string& content) {
  constexpr size_t max_shown = 200;
  auto& actor = *actor_context::of(self.ctrl());
  alert(in_quotes(actor.home().label_of(actor.name().get(), self.id()))
        + " has no handler for the response "
        + in_quotes(content.substr(0, max_shown))
        + " to a request from before the restore, so it is dropped; the "
          "request's continuation could not be saved");
}

std::shared_ptr<state_offer> open_offer(const actor_context& actor) {
  return actor.home().shared<offer_slot>().get();
}

} // namespace

void restore_hook::join_open_restore(actor_context& actor) const {
  if (auto offer = open_offer(actor))
    actor.own_cold().offer = std::move(offer);
}

bool restore_hook::claim(actor_context& actor, const enrollment& x) {
  auto offer = actor.cold().offer ? actor.cold().offer : open_offer(actor);
  auto grant = offer ? offer->claim(actor.self().id(), x) : std::nullopt;
  if (!grant)
    return false;
  actor.settle_receive();
  actor.clock().skip_to(grant->lamport, grant->time);
  actor.clock().receive(grant->at, actor.wall_now());
  actor.observers().restored(actor, grant->at);
  if (actor.is_initialized())
    offer->admit(actor.self().ctrl(), false);
  actor.own_cold().offer = std::move(offer);
  is_held_ = true;
  return grant->restored;
}

bool restore_hook::is_given_up(const actor_context& actor) const {
  return is_held_
         && actor.cold().offer->admit(actor.self().ctrl(), false)
              == state_offer::admission::end;
}

std::optional<caf::resumable::resume_result>
restore_hook::ask_for_admission(actor_context& actor) {
  auto& self = actor.self();
  auto admission = actor.cold().offer->admit(self.ctrl(), true);
  // The mailbox is not blocked, so no sender schedules the actor.
  if (admission == state_offer::admission::wait)
    return caf::resumable::awaiting_message;
  actor.own_cold().offer = nullptr;
  is_held_ = false;
  if (admission == state_offer::admission::go)
    return std::nullopt;
  self.quit(fail(errc::restoring, "the restore of this actor was given up"));
  self.finalize();
  return caf::resumable::done;
}

caf::error
restore_hook::settle(actor_context& actor, const std::string& state_name,
                     const saved_state* state,
                     const std::vector<caf::strong_actor_ptr>& receivers) {
  caf::error problem;
  actor.lock();
  // A failure ends the actor. A trial would need room for a second state.
  if (const auto* x = actor.cold().enrollments.find(state_name);
      x != nullptr && state != nullptr && !actor.has_exited())
    problem = x->load(*state, enrollment::on_failure::discard_state);
  for (const auto& receiver : receivers)
    channel_hook::declare(actor, receiver);
  actor.unlock();
  return problem;
}

void restore_hook::begin_response(actor_context& actor) {
  auto& x = *actor.current();
  // No ordinary handler takes an empty message, so CAF may drop it.
  x.is_restored_response = !x.element.content().empty();
  if (x.is_restored_response)
    begin_as_ordinary(actor.self(), x.element, report_unhandled);
}

void restore_hook::end_response(actor_context& actor) {
  end_as_ordinary(actor.self(), actor.current()->element);
}

} // namespace causal::detail
