#include "hooks/survey_hook.hpp"

#include "compat/elements.hpp"
#include "core/actor_context.hpp"
#include "hooks/survey_registry.hpp"

#include <map>
#include <set>
#include <tuple>

namespace causal::detail {

namespace {

/// `awaited` are the requests that the actor awaits, in order. It `is_blocked`
/// if the response to the first has not come.
std::vector<actor_sample::wait> waits_of(actor_context& actor,
                                         const std::vector<request_id>& awaited,
                                         bool is_blocked) {
  std::vector<actor_sample::wait> result;
  auto& self = actor.self();
  const auto& requests = actor.cold().requests;
  auto timeouts
    = requests ? requests->timeouts() : request_tracker{}.timeouts();
  std::set<request_id> awaits{awaited.begin(), awaited.end()};
  auto now = self.clock().now();
  for_each_open_request(self, {}, [&](request_id id) {
    actor_sample::wait x{actor.home().key_of(*self.ctrl(), id),
                         actor.work().key_of(id), awaits.count(id) != 0,
                         is_blocked && id == awaited.front()};
    if (auto due = timeouts.find(id); due != timeouts.end())
      x.timeout = std::max<caf::timespan>(due->second - now, {});
    if (!actor.home().shared<survey_registry>().is_exempt(x.request))
      result.push_back(x);
  });
  return result;
}

actor_sample sample_of(actor_context& actor, const offered_message* next) {
  actor_sample result;
  if (!actor.is_initialized() && !actor.is_dormant())
    result.starting = actor.work().current().key();
  auto awaited = awaited_requests(actor.self());
  auto is_blocked = !awaited.empty();
  std::map<std::tuple<std::string, work_key, bool>, uint64_t> kinds;
  auto look_at = [&](const envelope& env, const caf::mailbox_element& x) {
    if (may_be_void(x))
      return;
    ++kinds[{types_in(actor.self().home_system(), x), env.share.key(),
             env.was_skipped}];
    if (x.mid.is_request() && x.sender)
      result.held_requests.push_back(
        {actor.home().key_of(*x.sender, request_of(x.mid)), true});
    else if (is_blocked && x.mid.is_response())
      is_blocked = request_of(x.mid) != awaited.front();
  };
  actor.for_each_message(look_at);
  if (next != nullptr)
    look_at(next->env, next->element);
  for (const auto& [kind, count] : kinds) {
    const auto& [types, work, was_skipped] = kind;
    result.mailbox.push_back({types, work, was_skipped, count});
  }
  // A callback runs also during an `await`, and could keep a promise.
  auto has_callbacks = actor.pending_callbacks() > 0;
  if (const auto& requests = actor.cold().requests)
    for (auto request : requests->promises())
      result.held_requests.push_back({request, !has_callbacks});
  result.waits = waits_of(actor, awaited, is_blocked);
  return result;
}

} // namespace

void survey_hook::ask(actor_context& actor) {
  actor.surveys().is_asked_ = true;
  if (!actor.try_lock_or_interrupt())
    return;
  actor.attend(nullptr);
  actor.unlock();
}

void survey_hook::answer(actor_context& actor, const offered_message* next) {
  if (!is_asked_.exchange(false) || actor.has_left())
    return;
  // The sample must be later than each survey that gets it.
  auto surveys = actor.home().shared<survey_registry>().open_surveys();
  auto sample = sample_of(actor, next);
  for (const auto& weak : surveys)
    if (auto samples = weak.lock())
      samples->put(actor, sample);
}

bool survey_hook::has_uncounted_work(actor_context& actor) {
  auto found = actor.pending_callbacks() > 0;
  actor.for_each_message(
    [&found](const envelope& env, const caf::mailbox_element& x) {
      found = found || (!env.counted && !may_be_void(x));
    });
  for_each_open_request(actor.self(), {}, [&](request_id id) {
    auto key = actor.home().key_of(*actor.self().ctrl(), id);
    found = found || !actor.home().shared<survey_registry>().is_exempt(key);
  });
  return found;
}

} // namespace causal::detail
