#include "core/service_actor.hpp"

#include "compat/system.hpp"

namespace causal::detail {

void run_after(caf::actor_system& sys, caf::timespan delay,
               std::function<void()> f) {
  auto runner = make_relay(
    sys, [](caf::mailbox_element& x) { sole_value<task>(x)->run(); });
  send_later(sys.clock().now() + delay, std::move(runner), nullptr,
             caf::make_message_id(), caf::make_message(task{std::move(f)}));
}

} // namespace causal::detail
