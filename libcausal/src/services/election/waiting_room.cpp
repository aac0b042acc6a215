#include "services/election/waiting_room.hpp"

#include "causal/common/error.hpp"
#include "causal/common/log.hpp"
#include "compat/elements.hpp"
#include "core/actor_context.hpp"

namespace causal::detail {

void waiting_room::admit(caf::mailbox_element_ptr x,
                         caf::strong_actor_ptr receiver, time_point now) {
  delayed_message held{std::move(receiver), copy_content(*x), true};
  timer::divert(home_, actor_context::seal_for(*home_, *x, nullptr), held);
  letters_.push_back({std::move(x), std::move(held.content), now});
}

void waiting_room::send_all() {
  for (auto& x : std::exchange(letters_, {}))
    forward(home_->relay(), *x.original, std::move(x.parcel));
}

void waiting_room::turn_away(time_point limit, const caf::error& why) {
  while (!letters_.empty() && letters_.front().came < limit) {
    auto x = std::move(letters_.front());
    letters_.pop_front();
    turn_away(*x.original, why);
  }
}

void waiting_room::turn_away(const caf::mailbox_element& x,
                             const caf::error& why) {
  if (x.sender && x.mid.is_request())
    post(x.sender, caf::make_message(why), x.mid.response_id());
  else
    log(log_level::warning,
        [&] { return "a message is dropped: " + describe(why); });
}

} // namespace causal::detail
