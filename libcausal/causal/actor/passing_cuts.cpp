// An actor's part in snapshots.

#include "causal/actor/actor_context.hpp"
#include "causal/actor/runtime.hpp"
#include "causal/compat/elements.hpp"

namespace causal::detail {

void actor_context::enroll(enrollment x) {
  if (exited_)
    return;
  if (enrolled_.empty())
    home_->actors().set_name(*this, x.name());
  enrolled_.push_back(std::move(x));
}

void actor_context::visit(roster_entry& entry) {
  auto& context = static_cast<actor_context&>(entry);
  if (!context.access.acquire_or_leave_note())
    return;
  // An actor enrolls when it initializes, and passes the cut right after that.
  auto needs_nudge = context.dormant_ && !context.retired;
  context.report_to_cut();
  context.release_turn();
  if (needs_nudge)
    nudge(*context.self);
}

void actor_context::report_to_cut() {
  if (!initialized_ || retired)
    return;
  auto& actors = home_->actors();
  auto cut = actors.current();
  auto wanted = actors.may_be_open();
  if (colour() != cut) {
    std::vector<state_record> states;
    if (wanted)
      for (const auto& x : enrolled_)
        states.push_back(x.save(clock_.now()));
    actors.record(*this, cut, std::move(states));
  }
  if (wanted)
    mail_.for_each([this](envelope& env, const caf::mailbox_element& x) {
      catch_message(env, x);
    });
}

void actor_context::catch_message(envelope& env,
                                  const caf::mailbox_element& x) {
  if (env.counted && env.colour < colour()) {
    env.colour = colour();
    home_->actors().caught(colour(), record_of(env, x));
  }
}

void actor_context::discard(envelope& env, const caf::mailbox_element& x) {
  home_->actors().drop(env, colour(), [&] { return record_of(env, x); });
}

message_record actor_context::record_of(const envelope& env,
                                        const caf::mailbox_element& x) const {
  return {env, home_->uid_of(*self), copy_content(x)};
}

} // namespace causal::detail
