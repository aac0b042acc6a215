#include "compat/shutdown_signal.hpp"
#include "compat/system.hpp"

#include <caf/actor_registry.hpp>
#include <caf/detail/actor_system_access.hpp>
#include <caf/detail/daemons.hpp>

namespace causal::detail {

namespace backdoor {

using caf::detail::daemons;
using spawn_fn = std::function<caf::actor(caf::actor_system&)>;
using stop_fn = std::function<void(caf::actor)>;

/// An explicit instantiation may name a private member. The public `launch`
/// would start a thread.
template <caf::actor (daemons::*Launch)(spawn_fn, stop_fn)>
struct daemons_key {
  friend caf::actor add_daemon(daemons& x, spawn_fn spawn, stop_fn stop) {
    return (x.*Launch)(std::move(spawn), std::move(stop));
  }
};

caf::actor add_daemon(daemons& x, spawn_fn spawn, stop_fn stop);

template struct daemons_key<&daemons::do_launch>;

} // namespace backdoor

// CAF's daemons are the first module that the system's destructor stops, and
// nothing else stops them. So the signal is raised when a dummy daemon is
// stopped.
void raise_at_shutdown(caf::actor_system& sys,
                       const std::shared_ptr<shutdown_signal>& signal) {
  // Adding a daemon sends a message, which a fixture would show to its test.
  if (is_deterministic(sys))
    return;
  auto spawn = [](caf::actor_system& home) {
    return caf::actor_cast<caf::actor>(
      make_relay(home, [](caf::mailbox_element&) {}));
  };
  auto stop = [signal](const caf::actor&) { signal->raise(); };
  auto& module = *caf::detail::actor_system_access{sys}.daemons();
  if (!backdoor::add_daemon(module, spawn, stop))
    signal->raise();
}

void hold_until_stopped(caf::actor_system& sys, caf::strong_actor_ptr actor) {
  sys.registry().put("causal.stop-guard", std::move(actor));
}

} // namespace causal::detail
