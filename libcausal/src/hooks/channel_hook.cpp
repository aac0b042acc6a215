#include "hooks/channel_hook.hpp"

#include "compat/elements.hpp"
#include "core/actor_context.hpp"

namespace causal::detail {

void channel_hook::declare(actor_context& actor,
                           const caf::strong_actor_ptr& to) {
  if (actor.has_exited() || !to)
    return;
  // The channel to itself carries its timers, and keeps a cut waiting for it.
  for (auto* receiver : {actor.self().ctrl(), to.get()})
    if (table_of(actor).outgoing.count(receiver) == 0)
      actor.home().cuts().add_channel(actor, receiver->address());
}

void channel_hook::add(actor_context& actor, channel_id id,
                       const caf::actor_addr& to) {
  auto& table = table_of(actor);
  table.outgoing[to.get()] = {id, to};
  table.tally.sent[id] = 0;
  has_declared_ = true;
}

channel_table& channel_hook::table_of(actor_context& actor) {
  if (!actor.cold().channels)
    actor.own_cold().channels = std::make_unique<channel_table>();
  return *actor.cold().channels;
}

void channel_hook::resolve(actor_context& sender, envelope& env,
                           const caf::actor_control_block* receiver) {
  if (env.channel != channel_id::unresolved)
    return;
  auto& table = table_of(sender);
  auto at = table.outgoing.find(receiver);
  auto is_declared = at != table.outgoing.end();
  env.channel = is_declared ? at->second.id : channel_id::stray;
  ++table.tally.sent[is_declared ? env.channel : channel_id::rest];
}

void channel_hook::resolve(envelope& env,
                           const caf::actor_control_block* receiver) {
  if (env.channel == channel_id::unresolved)
    resolve(*send_scope::running(), env, receiver);
}

void channel_hook::admit(const actor_context& receiver, envelope& env) {
  resolve(env, receiver.self().ctrl());
  if (env.channel == channel_id::stray)
    receiver.home().cuts().note_stray(env, receiver);
}

void channel_hook::list(const actor_context& actor,
                        actor_record& record) const {
  if (!has_declared())
    return;
  const auto& outgoing = actor.cold().channels->outgoing;
  record.channels.reserve(outgoing.size());
  for (const auto& [receiver, channel] : outgoing) {
    auto alive = caf::actor_cast<caf::strong_actor_ptr>(channel.receiver);
    record.channels.push_back({actor_location::of(receiver),
                               !alive || has_ended(*alive->get()),
                               channel.receiver});
  }
}

void channel_hook::clear(actor_context& actor) {
  if (actor.cold().channels)
    actor.own_cold().channels = nullptr;
  has_declared_ = false;
}

} // namespace causal::detail
