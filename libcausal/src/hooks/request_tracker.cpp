#include "hooks/request_tracker.hpp"

#include "core/actor_context.hpp"
#include "core/remote_actor.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

/// A promise that is kept out of sight, as by a thread, is never seen to end.
constexpr size_t max_promises = 65'536;

} // namespace

void request_tracker::add_timeout(caf::scheduled_actor& self, request_id id,
                                  time_point due, wall_time handler) {
  if (timeouts_.size() >= next_sweep_) {
    std::unordered_set<request_id> open;
    for_each_open_request(self, {}, [&open](auto x) { open.insert(x); });
    // The running handler may not have given CAF its continuations yet.
    auto is_over = [&](const timeout& x) {
      return x.handler != handler && open.count(x.id) == 0;
    };
    timeouts_.erase(std::remove_if(timeouts_.begin(), timeouts_.end(), is_over),
                    timeouts_.end());
    next_sweep_ = 2 * timeouts_.size() + least_sweep;
  }
  timeouts_.push_back({id, due, handler});
}

std::map<request_id, request_tracker::time_point>
request_tracker::timeouts() const {
  std::map<request_id, time_point> result;
  for (const auto& x : timeouts_)
    result[x.id] = x.due;
  return result;
}

request_tracker& request_tracker::of(actor_context& actor) {
  if (!actor.cold().requests)
    actor.own_cold().requests = std::make_unique<request_tracker>();
  return *actor.cold().requests;
}

void request_tracker::note_promise(actor_context& actor,
                                   const caf::mailbox_element* x) {
  // The response to a plain actor would leave unseen.
  if (x == nullptr || !x->mid.is_request() || x->mid.is_answered()
      || (actor_context::of(x->sender) == nullptr
          && remote_actor::of(x->sender) == nullptr))
    return;
  auto& promises = of(actor).promises_;
  if (promises.size() == max_promises)
    promises.clear();
  promises.insert(actor.home().key_of(*x->sender, request_of(x->mid)));
}

void request_tracker::note_handover(const caf::mailbox_element& x,
                                    const caf::actor_control_block& receiver) {
  auto* running = send_scope::running();
  auto* tracker = running != nullptr ? running->cold().requests.get() : nullptr;
  if (tracker == nullptr || tracker->promises_.empty())
    return;
  const auto* requester = x.mid.is_response() ? &receiver : x.sender.get();
  if (requester != nullptr)
    tracker->promises_.erase(
      running->home().key_of(*requester, request_of(x.mid)));
}

} // namespace causal::detail
