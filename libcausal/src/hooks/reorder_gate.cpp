#include "hooks/reorder_gate.hpp"

#include "core/actor_context.hpp"
#include "core/service_actor.hpp"

namespace causal::detail {

reorder_gate& reorder_gate::of(actor_context& actor) {
  if (!actor.cold().gate)
    actor.own_cold().gate = std::make_unique<reorder_gate>();
  return *actor.cold().gate;
}

sequence_id reorder_gate::open(std::function<void()> on_exit) {
  last_ = sequence_id{static_cast<uint32_t>(last_) + 1};
  sequences_[last_].on_exit = std::move(on_exit);
  return last_;
}

verdict reorder_gate::check(actor_context& actor) const {
  const auto& x = *actor.current();
  auto at = sequences_.find(x.env.position.sequence);
  if (at == sequences_.end()) {
    actor.cancel_receive();
    return verdict::absorbed;
  }
  if (at->second.next != x.env.position.number || is_awaiting(actor.self()))
    return verdict::hold;
  const auto* closure = sole_value<task>(x.element);
  if (closure == nullptr)
    return verdict::offer;
  if (x.env.sent.empty())
    actor.cancel_receive();
  closure->run();
  return verdict::absorbed;
}

void reorder_gate::advance(sequence_id id) {
  if (auto at = sequences_.find(id); at != sequences_.end())
    ++at->second.next;
}

void reorder_gate::close_at_exit() {
  for (const auto& x : std::exchange(sequences_, {}))
    x.second.on_exit();
}

} // namespace causal::detail
