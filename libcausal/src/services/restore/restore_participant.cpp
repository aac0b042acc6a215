#include "services/restore/restore_participant.hpp"

#include "compat/elements.hpp"
#include "compat/restored_request.hpp"
#include "compat/system.hpp"
#include "core/actor_context.hpp"
#include "services/snapshot/predecessor_runs.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

bool holds_handles(const archived_state& x) {
  return !x.handles.empty()
         || std::any_of(x.messages.begin(), x.messages.end(),
                        [](const auto& y) { return !y.handles.empty(); });
}

/// Loads a state with null handles.
caf::error load_first(runtime& home, const archived_state_ptr& saved,
                      const enrollment& x) {
  auto state = unpacker{home.system()}(saved);
  if (auto problem = state ? x.check(*state) : state.error())
    return problem;
  // An `inspect` function may refuse null handles. So if the state has any
  // handle, only the second load, in `settle`, can fail the restore.
  auto problem = x.load(*state);
  return holds_handles(*saved) ? caf::error{} : problem;
}

} // namespace

restore_participant::restore_participant(runtime& home, state_catalog catalog,
                                         std::shared_ptr<state_source> source)
  : home_(&home),
    offer_(
      std::make_shared<offer>(offer{std::move(catalog), std::move(source)})),
    claimants_(offer_->catalog.names.size()) {
  home.shared<predecessor_runs>().add(offer_->catalog.runs);
}

std::optional<state_offer::grant>
restore_participant::claim(caf::actor_id actor, const enrollment& x) {
  std::unique_lock lock{mutex_};
  auto open = offer_;
  auto index = open ? open->catalog.find(x.name()) : std::nullopt;
  if (!index)
    return std::nullopt;
  claimants_[*index] = actor;
  lock.unlock();
  grant result{false, {}, open->catalog.lamport, open->catalog.time};
  auto saved = open->source->get(*index);
  auto problem = saved ? load_first(*home_, *saved, x) : saved.error();
  result.restored = !problem;
  if (saved)
    result.at = (*saved)->at;
  lock.lock();
  if (!problem_)
    problem_ = std::move(problem);
  if (saved && admission_ == admission::wait
      && (holds_handles(**saved) || !(*saved)->channels.empty()))
    unsettled_[*index] = *saved;
  return result;
}

state_offer::admission
restore_participant::admit(const caf::strong_actor_ptr& actor, bool will_wait) {
  std::lock_guard lock{mutex_};
  if (admission_ == admission::wait) {
    auto& entry = held_[actor->id()];
    entry = {actor, entry.is_waiting || will_wait};
  }
  return admission_;
}

bool restore_participant::is_claimed(const std::string& name) const {
  std::lock_guard lock{mutex_};
  return claimants_[*offer_->catalog.find(name)] != 0;
}

caf::expected<claimant_list> restore_participant::claims() const {
  std::lock_guard lock{mutex_};
  if (problem_)
    return problem_;
  claimant_list result;
  result.reserve(claimants_.size());
  for (auto id : claimants_) {
    auto at = held_.find(id);
    result.push_back(at != held_.end() ? at->second.handle : nullptr);
  }
  return result;
}

caf::error
restore_participant::settle(const claimant_list& all,
                            const std::vector<archived_in_flight>& in_flight) {
  unpacker unpack{home_->system(), all};
  auto is_here = [this](const caf::strong_actor_ptr& x) {
    return x && x->home_system == &home_->system()
           && actor_context::of(x) != nullptr;
  };
  std::unique_lock lock{mutex_};
  auto states = std::exchange(unsettled_, {});
  lock.unlock();
  for (const auto& [index, state] : states)
    if (is_here(all[index]))
      if (auto problem = reload_state(state, all[index], unpack))
        return problem;
  auto now = home_->system().clock().now();
  for (const auto& x : in_flight) {
    if (!can_deliver(x) || !is_here(unpack(x.receiver)))
      continue;
    auto content = unpack(x);
    if (!content)
      return content.error();
    deliver(x, std::move(*content), unpack, now);
  }
  return {};
}

caf::error restore_participant::reload_state(const archived_state_ptr& saved,
                                             const caf::strong_actor_ptr& actor,
                                             const unpacker& unpack) {
  const auto& x = *saved;
  std::vector<caf::strong_actor_ptr> receivers;
  receivers.reserve(x.channels.size());
  for (auto channel : x.channels)
    receivers.push_back(unpack(channel));
  auto& context = *actor_context::of(actor);
  if (!holds_handles(x))
    return restore_hook::settle(context, x.name, nullptr, receivers);
  auto state = unpack(saved);
  return state ? restore_hook::settle(context, x.name, &*state, receivers)
               : state.error();
}

void restore_participant::deliver(const archived_in_flight& x,
                                  caf::message content, const unpacker& unpack,
                                  caf::actor_clock::time_point now) {
  auto receiver = unpack(x.receiver);
  auto sender = unpack(x.sender);
  auto id = caf::make_message_id(x.is_urgent ? caf::message_priority::high
                                             : caf::message_priority::normal);
  auto is_request = x.is_request && sender;
  if (is_request)
    id = restored_request_id(x.is_urgent);
  else if (x.is_response)
    id = restored_request_id(x.is_urgent).response_id();
  envelope env{x.sent,
               std::make_shared<const std::string>(x.from),
               {},
               home_->cuts().current()};
  if (actor_context::of(receiver)->channels().has_declared())
    env.channel = channel_id::rest;
  if (x.delay.count() == 0) {
    env.counted = true;
    delivery_scope scope{env, *home_, x.is_response};
    send_now(receiver, std::move(sender), id, std::move(content));
    return;
  }
  constexpr std::chrono::hours century{24 * 365 * 100};
  home_->cuts().count(env);
  delayed_message timed{
    receiver,    std::move(content),
    false,       now + std::min<caf::timespan>(x.delay, century),
    x.is_urgent, caf::actor_cast<caf::actor_addr>(sender),
    is_request};
  auto due = timed.due;
  timer::divert(home_->shared_from_this(), std::move(env), timed);
  send_later(due, timed.receiver, std::move(sender), id,
             std::move(timed.content));
}

void restore_participant::release(bool go) {
  std::unique_lock lock{mutex_};
  admission_ = go ? admission::go : admission::end;
  auto held = std::exchange(held_, {});
  // An actor that has claimed nothing keeps this object for life, so free the
  // archive now. That happens outside the lock.
  auto old_offer = go ? std::exchange(offer_, nullptr) : nullptr;
  auto old_states = std::exchange(unsettled_, {});
  lock.unlock();
  for (const auto& entry : held) {
    auto& actor = actor_context::of(entry.second.handle)->self();
    if (entry.second.is_waiting)
      reschedule(actor);
    else
      nudge(actor);
  }
}

} // namespace causal::detail
