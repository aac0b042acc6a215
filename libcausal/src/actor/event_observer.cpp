#include "causal/event_observer.hpp"

#include "core/runtime.hpp"

namespace causal {

caf::error add_observer(caf::actor_system& sys,
                        std::shared_ptr<event_observer> observer) {
  return detail::runtime::of(sys)->observers().add(
    std::move(observer), detail::observer_list::owner::user);
}

} // namespace causal
