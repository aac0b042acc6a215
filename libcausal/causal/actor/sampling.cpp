// How an actor tells what it has to do, and what it waits for.

#include "causal/actor/actor_context.hpp"
#include "causal/actor/remote_actor.hpp"
#include "causal/actor/sample_board.hpp"
#include "causal/common/error.hpp"
#include "causal/compat/elements.hpp"

namespace causal::detail {

void actor_context::ask_for_sample(roster_entry& entry) {
  auto& context = static_cast<actor_context&>(entry);
  context.is_asked_ = true;
  if (!context.acquire_or_call_for_attention())
    return;
  context.attend(nullptr);
  context.release_turn();
}

void actor_context::attend(const handling* next) {
  if (is_asked_.exchange(false) && !retired) {
    // The sample must be later than each survey that gets it.
    auto trays = home_->shared<sample_board>().trays();
    auto x = sample(next);
    for (const auto& weak : trays)
      if (auto tray = weak.lock())
        tray->put(*this, x);
  }
  // Markers do not count what was sent before the first declaration. This keeps
  // the cut open until the actor has reported such messages too.
  envelope unreported{{}, nullptr, {}, colour()};
  if (has_declared) {
    unreported.channel = channel_id::rest;
    home_->actors().count(unreported);
  }
  // The actor may have run since the cut opened, and no cut counts all that a
  // handler can cause. So only one that `visit` finds idle is without work.
  report_to_cut(true);
  if (next != nullptr)
    catch_message(next->env, next->element);
  home_->actors().write_off(unreported);
  if (auto* tap = flows())
    tap->release_demand();
}

actor_sample actor_context::sample(const handling* next) {
  actor_sample result;
  if (!initialized && !dormant_)
    result.starting = work_.current().key();
  auto awaited = awaited_requests(*self);
  auto is_blocked = !awaited.empty();
  std::map<std::tuple<std::string, work_key, bool>, uint64_t> kinds;
  auto look_at = [&](const envelope& env, const caf::mailbox_element& x) {
    if (may_be_void(x))
      return;
    ++kinds[{types_in(self->home_system(), x), env.share.key(),
             env.was_skipped}];
    if (x.mid.is_request() && x.sender)
      result.debts.push_back(
        {home_->key_of(*x.sender, request_of(x.mid)), true});
    else if (is_blocked && x.mid.is_response())
      is_blocked = request_of(x.mid) != awaited.front();
  };
  for_each_message(look_at);
  if (next != nullptr)
    look_at(next->env, next->element);
  for (const auto& [kind, count] : kinds) {
    const auto& [types, work, was_skipped] = kind;
    result.mailbox.push_back({types, work, was_skipped, count});
  }
  // A callback runs also during an `await`, and could keep a promise.
  auto has_callbacks
    = has_timers && home_->timers().count_callbacks_for(*this) > 0;
  if (annex().requests)
    for (auto request : annex().requests->promises())
      result.debts.push_back({request, !has_callbacks});
  list_waits(result, awaited, is_blocked);
  return result;
}

void actor_context::list_waits(actor_sample& sample,
                               const std::vector<request_id>& awaited,
                               bool is_blocked) {
  auto timeouts = annex().requests ? annex().requests->timeouts()
                                   : request_book{}.timeouts();
  std::set<request_id> awaits{awaited.begin(), awaited.end()};
  auto now = self->clock().now();
  for_each_open_request(*self, {}, [&](request_id id) {
    actor_sample::wait x{home_->key_of(*self->ctrl(), id), work_.key_of(id),
                         awaits.count(id) != 0,
                         is_blocked && id == awaited.front()};
    if (auto due = timeouts.find(id); due != timeouts.end())
      x.timeout = std::max<caf::timespan>(due->second - now, {});
    if (!home_->shared<sample_board>().is_excused(x.request))
      sample.waits.push_back(x);
  });
}

bool actor_context::has_work_beside_cut() {
  auto found = has_timers && home_->timers().count_callbacks_for(*this) > 0;
  for_each_message(
    [&found](const envelope& env, const caf::mailbox_element& x) {
      found = found || (!env.counted && !may_be_void(x));
    });
  for_each_open_request(*self, {}, [&](request_id id) {
    auto key = home_->key_of(*self->ctrl(), id);
    found = found || !home_->shared<sample_board>().is_excused(key);
  });
  return found;
}

request_book& actor_context::requests() {
  if (!annex().requests)
    own_annex().requests = std::make_unique<request_book>();
  return *annex().requests;
}

void actor_context::note_timeout(const caf::abstract_actor& requester,
                                 caf::message_id id,
                                 caf::actor_clock::time_point due) {
  if (&requester == self)
    requests().add_timeout(*self, request_of(id), due, sign.since);
}

void actor_context::note_promise(const caf::mailbox_element* x) {
  // A plain actor's response would leave unseen.
  if (x != nullptr && x->mid.is_request() && !x->mid.is_answered()
      && (of(x->sender) != nullptr || remote_actor::of(x->sender) != nullptr))
    requests().add_promise(home_->key_of(*x->sender, request_of(x->mid)));
}

void actor_context::note_handover(const caf::mailbox_element& x,
                                  const caf::actor_control_block& receiver) {
  auto* running = send_scope::running();
  if (running == nullptr || !running->annex().requests
      || running->annex().requests->promises().empty())
    return;
  const auto* requester = x.mid.is_response() ? &receiver : x.sender.get();

  if (requester != nullptr)
    running->annex().requests->remove_promise(
      running->home_->key_of(*requester, request_of(x.mid)));
}

void actor_context::note_exit(const caf::error& reason) {
  if (!work_.current() || !reason || reason == caf::exit_reason::normal
      || reason == caf::exit_reason::user_shutdown
      || reason == caf::exit_reason::unreachable)
    return;
  work_tally x;
  x.failed_actors = 1;
  x.failures.push_back(
    {home_->label_of(name().get(), self->id()), describe(reason)});
  work_.current().add(x);
}

} // namespace causal::detail
