#include "hooks/enrollment_hook.hpp"

#include "core/actor_context.hpp"

namespace causal::detail {

bool enrollment_hook::enroll(actor_context& actor, enrollment x) {
  if (actor.has_exited())
    return false;
  auto& own = actor.own_cold().enrollments;
  if (own.all_.empty()) {
    auto name = std::make_shared<const std::string>(x.name());
    {
      auto held = actor.home().actors().acquire();
      own.name_ = std::move(name);
    }
    actor.observers().enrolled(actor, x.name());
  }
  return actor.restore().claim(actor, own.all_.emplace_back(std::move(x)));
}

void enrollment_hook::save(event_clock& clock, const cut_scope* scope,
                           std::vector<state_record>& records) const {
  for (const auto& x : all_) {
    if (scope != nullptr && scope->names_only)
      records.push_back({x.name(), clock.now(), {}, {}});
    else if (scope == nullptr || scope->wants(x.name()))
      records.push_back(x.save(clock.now(), scope));
  }
}

} // namespace causal::detail
