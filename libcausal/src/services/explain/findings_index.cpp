#include "services/explain/findings_index.hpp"

namespace causal::detail {

findings_index::findings_index(const findings& all) {
  for (const auto& [origin, node] : all.nodes) {
    for (const auto& actor : node.actors) {
      actor_entry entry{actors.size(), {}};
      if (actor.is_stuck)
        stuck.push_back(&actor);
      if (actor.running)
        busy.add(actor.running->work, &actor, actor);
      if (actor.starting)
        busy.add(*actor.starting, &actor, actor);
      for (const auto& x : actor.mailbox)
        mail.add(x.work, &actor, x);
      for (const auto& x : actor.waits)
        if (auto number = waits.add(x.work, &actor, x); x.blocks)
          entry.blocking_waits.push_back(number);
      actors.emplace(&actor, std::move(entry));
    }
    for (const auto& x : node.timers)
      timers.add(x.work, nullptr, x);
    for (const auto& x : node.external)
      external.add(x.work, nullptr, x);
  }
}

} // namespace causal::detail
