// An actor's declared channels, for snapshots by markers.

#include "causal/actor/actor_context.hpp"
#include "causal/compat/elements.hpp"

namespace causal::detail {

void actor_context::declare_channel(const caf::strong_actor_ptr& to) {
  if (has_exited() || !to)
    return;
  // Its own channel carries its timers, and keeps a cut waiting for it.
  for (auto* receiver : {self->ctrl(), to.get()})
    if (book().outgoing.count(receiver) == 0)
      home_->actors().add_channel(*this, receiver->address());
}

channel_book& actor_context::book() {
  if (channels() == nullptr)
    own_annex().channels = std::make_unique<channel_book>();
  return *channels();
}

void actor_context::choose_channel(envelope& env,
                                   const caf::actor_control_block* receiver) {
  if (env.channel == channel_id::unresolved)
    send_scope::running()->pick_channel(env, receiver);
}

void actor_context::pick_channel(envelope& env,
                                 const caf::actor_control_block* receiver) {
  auto& sender = *channels();
  auto at = sender.outgoing.find(receiver);
  auto is_declared = at != sender.outgoing.end();
  env.channel = is_declared ? at->second.id : channel_id::stray;
  ++sender.tally.sent[is_declared ? env.channel : channel_id::rest];
}

void actor_context::admit_on_channel(envelope& env) {
  choose_channel(env, self->ctrl());
  if (env.channel == channel_id::stray)
    home_->actors().note_stray(env, *this);
}

void actor_context::list_channels(actor_record& x) {
  x.channels.reserve(channels()->outgoing.size());
  for (const auto& [receiver, channel] : channels()->outgoing) {
    auto actor = caf::actor_cast<caf::strong_actor_ptr>(channel.receiver);
    x.channels.push_back({actor_place::of(receiver),
                          !actor || has_ended(*actor->get()),
                          channel.receiver});
  }
}

} // namespace causal::detail
