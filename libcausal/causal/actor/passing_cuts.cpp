// An actor's part in snapshots.

#include "causal/actor/actor_context.hpp"
#include "causal/actor/runtime.hpp"
#include "causal/common/error.hpp"
#include "causal/compat/elements.hpp"
#include "causal/compat/restored_request.hpp"
#include "causal/compat/streams.hpp"

namespace causal::detail {

bool actor_context::enroll(enrollment x) {
  if (has_exited())
    return false;
  if (annex().enrolled.empty()) {
    home_->actors().set_name(*this, x.name());
    if (auto* trace = home_->tracer())
      trace->name(self->id(), x.name(), true);
  }
  return claim_state(own_annex().enrolled.emplace_back(std::move(x)));
}

void actor_context::launched(bool lazy) {
  was_launched = true;
  // The open cut has not pinned this actor, so it must not stay idle: its
  // parent could pass the cut and then let go of it.
  if (lazy && home_->actors().waits_for(*this))
    nudge(*self);
}

void actor_context::visit(roster_entry& entry) {
  auto& context = static_cast<actor_context&>(entry);
  if (!context.acquire_or_call_for_attention())
    return;
  // An actor enrolls when it initializes, and passes the cut right after that.
  auto needs_nudge = context.dormant_ && !context.retired;
  context.report_to_cut();
  context.release_turn();
  if (needs_nudge)
    nudge(*context.self);
}

void actor_context::report_to_cut(bool has_message) {
  if (!initialized || retired)
    return;
  auto& actors = home_->actors();
  auto cut = actors.current();
  auto wanted = actors.may_be_open();
  if (colour() != cut) {
    std::vector<state_record> states;
    actor_record rest;
    if (wanted)
      save(states, rest);
    if (auto scope = wanted ? actors.narrow_scope() : nullptr;
        scope && scope->seeks_work)
      rest.pending_actions = has_message || has_work_beside_cut() ? 1 : 0;
    if (auto last = last_request(*self); last != annex().last_white_request)
      own_annex().last_white_request = last;
    if (auto* trace = wanted ? home_->tracer() : nullptr)
      trace->cut(cut, clock_.now());
    actors.record(*this, cut, states, rest);
  }
  if (wanted)
    for_each_message([this](envelope& env, const caf::mailbox_element& x) {
      catch_message(env, x);
    });
}

void actor_context::save(std::vector<state_record>& states,
                         actor_record& rest) {
  // It only waits for a thread to end on, and its names may have new owners.
  if (held_
      && annex().held_by->admit(self->ctrl(), false)
           == state_offer::admission::end)
    return;
  auto scope = home_->actors().narrow_scope();
  if (scope && scope->seeks_work)
    return;
  for (const auto& x : annex().enrolled) {
    if (scope && scope->names_only)
      states.push_back({x.name(), clock_.now(), {}, {}});
    else if (!scope || scope->wants(x.name()))
      states.push_back(x.save(clock_.now(), scope.get()));
  }
  rest.actor = clock_.owner();
  for_each_open_request(*self, {}, [&rest](auto) { ++rest.open_requests; });
  if (has_timers)
    rest.pending_actions = home_->timers().count_callbacks_for(*this);
  rest.pending_actions += open_streams(*self);
  if (has_declared)
    list_channels(rest);
}

void actor_context::catch_message(envelope& env,
                                  const caf::mailbox_element& x) {
  if (env.counted && env.colour < colour()) {
    env.colour = colour();
    home_->actors().caught(colour(), env.channel, record_of(env, x));
  }
}

void actor_context::discard(envelope& env, const caf::mailbox_element& x) {
  home_->actors().drop(env, colour(), [&] { return record_of(env, x); });
}

std::optional<message_record>
actor_context::record_of(const envelope& env,
                         const caf::mailbox_element& x) const {
  // An actor that ends while white bounces red requests too.
  auto answers_red = x.mid.is_response()
                     && request_of(x.mid) > annex().last_white_request
                     && request_of(x.mid) != restored_request;
  if (answers_red || is_stream_traffic(x) || !home_->actors().may_be_open())
    return std::nullopt;
  message_record result{env, home_->uid_of(*self), {}};
  // Like a response, a message whose answer nobody awaits must get none.
  auto is_final = x.mid.is_response() || x.mid.is_answered()
                  || request_of(x.mid) == unawaited_request;
  result.how = {actor_place::of(x.sender.get()), x.mid.is_urgent_message(),
                is_final, !is_final && x.mid.is_request()};
  result.failure = failure_of([&] {
    result.content = copy_content(x);
    return std::string{};
  });
  return result;
}

} // namespace causal::detail
