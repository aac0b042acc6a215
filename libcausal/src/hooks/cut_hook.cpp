#include "hooks/cut_hook.hpp"

#include "causal/common/error.hpp"
#include "compat/elements.hpp"
#include "compat/restored_request.hpp"
#include "compat/streams.hpp"
#include "core/actor_context.hpp"

namespace causal::detail {

namespace {

/// The name that the envelope of `x` has left out, if any.
std::shared_ptr<const std::string>
sender_name_of(const envelope& env, const caf::mailbox_element& x) {
  const auto* sender = actor_context::of(x.sender);
  if (sender == nullptr
      || sender->home().uid_of(sender->self()) != env.sent.actor())
    return nullptr;
  return sender->home().actors().name_of(*sender);
}

/// Returns none for a message that no snapshot is to hold.
std::optional<message_record> record_of(const actor_context& receiver,
                                        const envelope& env,
                                        const caf::mailbox_element& x) {
  // An actor that ends before the cut also bounces the requests that were made
  // after it. Such a bounce is white, but its request is not in the snapshot.
  auto answers_red = x.mid.is_response()
                     && request_of(x.mid) > receiver.cold().last_white_request
                     && request_of(x.mid) != restored_request;
  auto& home = receiver.home();
  if (answers_red || is_stream_traffic(x) || !home.cuts().may_be_open())
    return std::nullopt;
  message_record result{env, home.uid_of(receiver.self()), {}};
  if (!result.sender_name)
    result.sender_name = sender_name_of(env, x);
  // Like a response, a message whose answer nobody awaits must get none.
  auto is_final = x.mid.is_response() || x.mid.is_answered()
                  || request_of(x.mid) == unawaited_request;
  result.how = {actor_location::of(x.sender.get()), x.mid.is_urgent_message(),
                is_final, !is_final && x.mid.is_request()};
  result.failure = failure_of([&] {
    result.content = copy_content(x);
    return std::string{};
  });
  return result;
}

/// Records what the open cut wants of the actor itself.
void save(actor_context& actor, bool was_busy, std::vector<record_ptr>& states,
          actor_record& rest) {
  auto scope = actor.home().cuts().narrow_scope();
  if (scope && scope->seeks_work) {
    rest.pending_actions = was_busy || survey_hook::has_uncounted_work(actor);
    return;
  }
  // It only waits for a thread to end on, and its names may have new owners.
  if (actor.restore().is_given_up(actor))
    return;
  enrollment_hook::save(actor, was_busy, scope.get(), states);
  rest.actor = actor.clock().owner();
  for_each_open_request(actor.self(), {},
                        [&rest](auto) { ++rest.open_requests; });
  rest.pending_actions = actor.pending_callbacks() + open_streams(actor.self());
  actor.channels().list(actor, rest);
}

} // namespace

void cut_hook::visit(actor_context& actor) {
  if (!actor.try_lock_or_interrupt())
    return;
  // An actor enrolls when it initializes, and passes the cut right after that.
  auto needs_nudge = actor.is_dormant() && !actor.has_left();
  actor.cuts().pass(actor, false);
  actor.unlock();
  if (needs_nudge)
    nudge(actor.self());
}

void cut_hook::prefetch(const std::vector<pinned_context>& actors,
                        size_t current) noexcept {
  constexpr size_t step = 4;
  if (current + 3 * step >= actors.size())
    return;
  const auto& farthest = actors[current + 3 * step];
  prefetch_object(*farthest.actor);
  prefetch_object(
    *static_cast<const caf::scheduled_actor*>(farthest.actor->get()));
  prefetch_object(*farthest.context);
  prefetch_object(actors[current + 2 * step].context->cold());
  actors[current + step].context->cold().enrollments.prefetch();
}

void cut_hook::attend(actor_context& actor, const offered_message* next) {
  auto& cuts = actor.home().cuts();
  // Markers do not count what was sent before the first declaration. This
  // stand-in keeps the cut open until the actor has reported such messages too.
  envelope unreported{{}, nullptr, {}, colour()};
  if (actor.channels().has_declared()) {
    unreported.channel = channel_id::rest;
    cuts.count(unreported);
  }
  // The actor may have run since the cut opened, and no cut counts all that a
  // handler can cause. So only one that `visit` finds idle is without work.
  pass(actor, true);
  if (next != nullptr)
    catch_message(actor, next->env, next->element);
  cuts.write_off(unreported);
}

void cut_hook::pass(actor_context& actor, bool was_busy) const {
  if (!actor.is_initialized() || actor.has_left())
    return;
  auto& cuts = actor.home().cuts();
  auto cut = cuts.current();
  auto is_wanted = cuts.may_be_open();
  if (colour() != cut) {
    std::vector<record_ptr> states;
    actor_record rest;
    if (is_wanted)
      save(actor, was_busy, states, rest);
    if (auto last = last_request(actor.self());
        last != actor.cold().last_white_request)
      actor.own_cold().last_white_request = last;
    if (is_wanted)
      actor.observers().passed_cut(actor, cut);
    cuts.record(actor, cut, states, rest);
  }
  if (is_wanted)
    actor.for_each_message([&](envelope& env, const caf::mailbox_element& x) {
      catch_message(actor, env, x);
    });
}

void cut_hook::catch_message(const actor_context& actor, envelope& env,
                             const caf::mailbox_element& x) const {
  if (env.counted && env.colour < colour()) {
    env.colour = colour();
    actor.home().cuts().caught(colour(), env.channel, record_of(actor, env, x));
  }
}

void cut_hook::discard(const actor_context& actor, envelope& env,
                       const caf::mailbox_element& x) const {
  actor.home().cuts().drop(env, colour(),
                           [&] { return record_of(actor, env, x); });
}

void cut_hook::leave(actor_context& actor) const {
  auto& cuts = actor.home().cuts();
  auto cut = cuts.current();
  // To a cut that seeks work, an actor that ends before it has passed was busy.
  // The news of its end may be a callback, which no cut counts.
  if (auto scope = colour() != cut ? cuts.narrow_scope() : nullptr;
      scope && scope->seeks_work) {
    std::vector<record_ptr> no_states;
    actor_record rest;
    rest.pending_actions = 1;
    cuts.record(actor, cut, no_states, rest);
  }
  cuts.leave(actor);
}

void cut_hook::count_on_channel(actor_context& actor, channel_id channel,
                                int64_t messages) {
  channel_hook::table_of(actor).tally.received[channel] += messages;
}

} // namespace causal::detail
