#include "core/actor_registry.hpp"

#include "core/actor_context.hpp"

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
  for (auto* x = first_; x != nullptr; x = x->links_.next) {
    if (!x->was_launched() || (is_wanted && !is_wanted(*x)))
      continue;
    if (auto* block = x->self().ctrl(); intrusive_ptr_upgrade_weak(block))
      result.push_back({caf::strong_actor_ptr{block, false}, x});
  }
  return result;
}

} // namespace causal::detail
