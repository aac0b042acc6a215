// An actor's part in ordered groups.

#include "causal/actor/actor_context.hpp"
#include "causal/actor/service_actor.hpp"

namespace causal::detail {

mail_lines& actor_context::lines() {
  if (!lines_)
    lines_ = std::make_unique<mail_lines>();
  return *lines_;
}

verdict actor_context::check_line(const caf::mailbox_element& x) {
  auto turn = lines().turn(current_->place.line);
  if (turn && (*turn != current_->place.number || is_awaiting(*self)))
    return verdict::hold;
  const auto* errand = sole_value<task>(x);
  if (turn && errand == nullptr)
    return verdict::offer;
  if (!turn || current_->sent.empty())
    receive_ = receive::done;
  if (turn)
    errand->run();
  return verdict::absorbed;
}

} // namespace causal::detail
