#include "services/snapshot/paced_subscribers.hpp"

#include "compat/elements.hpp"
#include "compat/system.hpp"
#include "core/send_scope.hpp"

namespace causal::detail {

caf::error paced_subscribers::add(const caf::actor_addr& who) {
  std::lock_guard lock{mutex_};
  return all_.add(who);
}

void paced_subscribers::remove(const caf::actor_addr& who) {
  // A snapshot may hold the last handle of an actor, which must not end under
  // the lock. So these are destroyed after it is released.
  std::vector<snapshot> dropped;
  std::lock_guard lock{mutex_};
  all_.remove(who);
  for (auto& entry : backlogs_)
    if (entry.second.subscriber == who)
      dropped.swap(entry.second.withheld);
}

bool paced_subscribers::empty() const {
  std::lock_guard lock{mutex_};
  return all_.empty();
}

void paced_subscribers::tell(caf::actor_system& sys, const snapshot& x) {
  // These two may hold the last handles of actors, so they outlast the lock.
  std::vector<caf::strong_actor_ptr> alive;
  std::map<caf::actor_addr, backlog> before;
  std::vector<std::pair<caf::actor_addr, request_id>> ready;
  std::unique_lock lock{mutex_};
  if (!ack_receiver_ && !all_.empty())
    ack_receiver_ = make_relay(sys, [weak = weak_from_this()](auto& response) {
      if (auto self = weak.lock())
        self->on_handled(request_of(response.mid));
    });
  for (auto& entry : std::exchange(backlogs_, {}))
    before.emplace(entry.second.subscriber, entry.second);
  alive = all_.pin();
  for (const auto& actor : alive) {
    if (!actor || has_ended(*actor->get()))
      continue;
    auto known = before.find(actor->address());
    auto next = known != before.end() ? known->second
                                      : backlog{actor->address(), next_id()};
    if (next.admit(x))
      ready.emplace_back(next.subscriber, next.id);
    backlogs_.emplace(next.id, next);
  }
  lock.unlock();
  for (const auto& [who, id] : ready)
    send(who, id, x);
}

bool paced_subscribers::backlog::admit(const snapshot& x) {
  is_behind = is_behind || unhandled == max_unhandled;
  if (!is_behind) {
    ++unhandled;
    return true;
  }
  while (!withheld.empty() && (x.key() || !withheld.back().key()))
    withheld.pop_back();
  withheld.push_back(x);
  return false;
}

void paced_subscribers::on_handled(request_id id) {
  std::unique_lock lock{mutex_};
  auto at = backlogs_.find(id);
  if (at == backlogs_.end() || --at->second.unhandled > 0)
    return;
  auto& withheld = at->second.withheld;
  if (withheld.empty()) {
    backlogs_.erase(at);
    return;
  }
  // It stays behind until it has handled this one, so none can overtake it.
  at->second.unhandled = 1;
  auto next = std::move(withheld.front());
  withheld.erase(withheld.begin());
  auto who = at->second.subscriber;
  lock.unlock();
  // This runs on the subscriber's thread, but must not count as its send.
  outside_scope scope;
  send(who, id, next);
}

void paced_subscribers::send(const caf::actor_addr& who, request_id id,
                             const snapshot& x) const {
  if (auto actor = caf::actor_cast<caf::strong_actor_ptr>(who))
    send_now(actor, ack_receiver_,
             caf::make_message_id(static_cast<uint64_t>(id)),
             caf::make_message(x));
}

} // namespace causal::detail
