#include "services/election/singleton_buffer.hpp"

#include "causal/common/error.hpp"
#include "causal/common/log.hpp"
#include "compat/elements.hpp"
#include "core/actor_context.hpp"

namespace causal::detail {

void singleton_buffer::push(caf::mailbox_element_ptr x,
                            caf::strong_actor_ptr receiver, time_point now) {
  delayed_message held{std::move(receiver), copy_content(*x), true};
  timer::divert(home_, actor_context::seal_for(*home_, *x, nullptr), held);
  entries_.push_back({std::move(x), std::move(held.content), now});
}

void singleton_buffer::send_all() {
  for (auto& x : std::exchange(entries_, {}))
    forward(home_->relay(), *x.original, std::move(x.wrapped));
}

void singleton_buffer::reject(time_point limit, const caf::error& why) {
  while (!entries_.empty() && entries_.front().arrival < limit) {
    auto x = std::move(entries_.front());
    entries_.pop_front();
    reject(*x.original, why);
  }
}

void singleton_buffer::reject(const caf::mailbox_element& x,
                              const caf::error& why) {
  if (x.sender && x.mid.is_request())
    post(x.sender, caf::make_message(why), x.mid.response_id());
  else
    log(log_level::warning,
        [&] { return "a message is dropped: " + describe(why); });
}

} // namespace causal::detail
