#include "core/actor_registry.hpp"

#include "core/actor_context.hpp"

#include <algorithm>

namespace causal::detail {

std::shared_ptr<const std::string>
actor_registry::name_of(const actor_context& x) const {
  auto held = acquire();
  return x.name();
}

void actor_registry::add(const lock&, actor_context& x) {
  // This alone can throw, so it comes first.
  exits_.joined(x.self().id());
  auto* next = x.links_.next = std::exchange(first_, &x);
  if (next != nullptr)
    next->links_.previous = &x;
}

std::optional<actor_spans> actor_registry::remove(const lock&,
                                                  actor_context& x) {
  auto [previous, next] = x.links_;
  (previous != nullptr ? previous->links_.next : first_) = next;
  if (next != nullptr)
    next->links_.previous = previous;
  if (!exits_.left(x.self().id()))
    return std::nullopt;
  return exits_.review(std::chrono::steady_clock::now());
}

bool actor_registry::any_of(const lock&, const predicate& f) const {
  for (const auto* x = first_; x != nullptr; x = x->links_.next)
    if (f(*x))
      return true;
  return false;
}

std::vector<pinned_context>
actor_registry::pin(const lock&, const predicate& is_wanted) const {
  std::vector<pinned_context> result;
  // An atomic instruction would wait for each cache miss by itself. So an actor
  // is pinned only when the walk is some way past it.
  constexpr size_t lag = 8;
  auto pin_at = [&result](size_t i) {
    auto& x = result[i];
    if (auto* block = x.context->self().ctrl();
        intrusive_ptr_upgrade_weak(block))
      x.actor.reset(block, false);
  };
  size_t pinned = 0;
  for (auto* x = first_; x != nullptr; x = x->links_.next) {
    __builtin_prefetch(x->links_.next);
    if (!x->was_launched() || (is_wanted && !is_wanted(*x)))
      continue;
    __builtin_prefetch(caf::actor_control_block::from(&x->self()), 1);
    result.push_back({nullptr, x});
    if (result.size() > lag)
      pin_at(pinned++);
  }
  while (pinned < result.size())
    pin_at(pinned++);
  result.erase(std::remove_if(result.begin(), result.end(),
                              [](const auto& x) { return !x.actor; }),
               result.end());
  return result;
}

} // namespace causal::detail
