#include "causal/detail/compat/v0/mail.hpp"

#include "compat/v0/tapped_clock.hpp"

namespace causal::detail {

void send_at(caf::actor_clock::time_point due, caf::strong_actor_ptr receiver,
             caf::mailbox_element_ptr x, actor_tap* tap) {
  if (!receiver)
    return;
  auto& clock = receiver->home_system->clock();
  divert_element(tap, due, receiver, x);
  clock.schedule_message(due, std::move(receiver), std::move(x));
}

} // namespace causal::detail
