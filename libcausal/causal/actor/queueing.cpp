// An actor's part in ordered groups.

#include "causal/actor/actor_context.hpp"
#include "causal/actor/service_actor.hpp"

namespace causal::detail {

mail_lines& actor_context::lines() {
  if (!annex().lines)
    own_annex().lines = std::make_unique<mail_lines>();
  return *annex().lines;
}

verdict actor_context::check_line(const caf::mailbox_element& x) {
  auto turn = lines().turn(current_->env.place.line);
  if (turn && (*turn != current_->env.place.number || is_awaiting(*self)))
    return verdict::hold;
  const auto* errand = sole_value<task>(x);
  if (turn && errand == nullptr)
    return verdict::offer;
  if (!turn || current_->env.sent.empty())
    receive_ = receive::done;
  if (turn)
    errand->run();
  return verdict::absorbed;
}

} // namespace causal::detail
