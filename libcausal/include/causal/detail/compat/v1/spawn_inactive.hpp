#pragma once

#include <caf/all.hpp>
#include <caf/detail/actor_system_access.hpp>

#include <tuple>
#include <type_traits>

namespace causal {

class event_based_actor;

/// Like `caf::actor_system::spawn_inactive`, which deprecates each type but
/// CAF's own `event_based_actor`.
///
/// Returns a pointer to the new actor, and a function that launches it. That
/// happens at the latest when the function is destroyed, and the pointer must
/// not be used afterwards. A snapshot waits until then.
template <class Actor = event_based_actor,
          caf::spawn_options Options = caf::no_spawn_options, class... Ts>
auto spawn_inactive(caf::actor_system& sys, Ts&&... xs) {
  static_assert(std::is_base_of_v<caf::scheduled_actor, Actor>,
                "causal::spawn_inactive needs an event-based actor type");
  static_assert(!caf::has_monitor_flag(Options) && !caf::has_link_flag(Options),
                "there is no parent to monitor the actor or to link to it");
  using flags = caf::abstract_actor;
  constexpr auto hide = caf::has_hide_flag(Options);
  CAF_SET_LOGGER_SYS(&sys);
  caf::actor_config cfg{&sys.scheduler()};
  cfg.flags = flags::is_inactive_flag | (hide ? flags::is_hidden_flag : 0)
              | (caf::has_detach_flag(Options) ? flags::is_detached_flag : 0);
  cfg.mbox_factory = caf::detail::actor_system_access{sys}.mailbox_factory();
  auto owner = caf::make_actor<Actor, caf::strong_actor_ptr>(
    sys.next_actor_id(), sys.node(), &sys, cfg, std::forward<Ts>(xs)...);
  auto* self = static_cast<Actor*>(owner->get());
  auto launch = [self, owner = std::move(owner)] {
    self->unsetf(flags::is_inactive_flag);
    self->launch(&owner->home_system->scheduler(),
                 caf::has_lazy_init_flag(Options), hide);
  };
  using launcher = caf::actor_system::launcher<decltype(launch)>;
  return std::tuple{self, launcher{std::move(launch)}};
}

} // namespace causal
