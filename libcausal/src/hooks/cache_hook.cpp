#include "hooks/cache_hook.hpp"

#include "compat/envelope_node.hpp"
#include "core/actor_context.hpp"

#include <algorithm>

namespace causal::detail {

void cache_hook::keep_in_flight(actor_context& actor, mail_cache& cache,
                                caf::mailbox_element& x) {
  if (actor.has_exited())
    return cache.bounce_all();
  if (std::exchange(cache.context_, &actor) == nullptr)
    actor.own_cold().caches.caches_.push_back(&cache);
  actor.settle_receive();
  auto node = std::make_unique<envelope_node>();
  auto& env = node->env;
  // Its own stamp keeps a message in its place in the channel. An outside input
  // has none, and becomes a message from this actor to itself.
  if (const auto* current = actor.current();
      current != nullptr && !current->env.sent.empty()) {
    const auto& first = current->env;
    env = {first.sent, first.sender_name, actor.work().current().split(),
           actor.colour()};
    env.ahead = first.ahead;
  } else {
    env = actor.emit();
    actor.observers().sent(actor, env.sent, x, actor.self().ctrl());
  }
  actor.cuts().count_sent(env, actor.channels().has_declared());
  channel_hook::resolve(actor, env, actor.self().ctrl());
  env.was_skipped = true;
  envelope_node::attach(x, std::move(node));
}

void cache_hook::forget(actor_context& actor, mail_cache& cache) {
  auto& all = actor.own_cold().caches.caches_;
  all.erase(std::find(all.begin(), all.end(), &cache));
  cache.context_ = nullptr;
}

void cache_hook::for_each_message(const mail_visitor& visit) const {
  for (const auto* cache : caches_)
    for (const auto& x : cache->messages_)
      visit(envelope_node::of(*x).env, *x);
}

void cache_hook::bounce_all() const {
  // Each call has the cache forgotten.
  while (!caches_.empty())
    caches_.back()->bounce_all();
}

} // namespace causal::detail
