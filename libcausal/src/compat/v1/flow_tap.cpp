#include "compat/v1/flow_tap.hpp"

#include "causal/detail/compat/v1/ticketed_action.hpp"
#include "compat/elements.hpp"

#include <caf/system_messages.hpp>

#include <algorithm>

namespace causal::detail {

void flow_tap::add_input(flow_input x) {
  std::lock_guard lock{mutex_};
  if (inputs_.size() == inputs_.capacity())
    inputs_.erase(std::remove_if(inputs_.begin(), inputs_.end(),
                                 [](const auto& y) { return y.is_over(); }),
                  inputs_.end());
  inputs_.push_back(std::move(x));
}

void flow_tap::withhold_demand() {
  std::lock_guard lock{mutex_};
  for (const auto& x : inputs_)
    x.withhold_demand();
  is_withholding_ = !inputs_.empty();
}

void flow_tap::release_demand() {
  if (!is_withholding_.exchange(false))
    return;
  // Works on a copy to avoid a deadlock: `add_input` may be called while a
  // buffer's lock is held.
  std::unique_lock lock{mutex_};
  auto inputs = inputs_;
  lock.unlock();
  for (const auto& x : inputs)
    x.release_demand();
}

void flow_tap::clear() {
  forget_timers();
  std::unique_lock lock{mutex_};
  auto inputs = std::exchange(inputs_, {});
  lock.unlock();
}

void flow_tap::sort_out_timers(const caf::mailbox_element* current) {
  auto timer = std::exchange(last_timer_, caf::action{});
  if (!timer || current == nullptr)
    return;
  const auto* callback = sole_value<caf::action>(*current);
  if (sole_value<caf::stream_open_msg>(*current) != nullptr
      || (callback != nullptr && is_exempt(*callback)))
    exempt(timer);
}

} // namespace causal::detail
