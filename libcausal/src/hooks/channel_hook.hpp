#pragma once

#include "causal/detail/core/cut_records.hpp"
#include "core/channel_table.hpp"
#include "envelope/envelope.hpp"

#include <atomic>

namespace causal::detail {

class actor_context;

/// An actor's declared channels, for snapshots by markers. It puts each message
/// that the actor sends on the channel to its receiver.
class channel_hook {
public:
  /// For any thread.
  bool has_declared() const noexcept { return has_declared_; }

  static void declare(actor_context& actor, const caf::strong_actor_ptr& to);

  /// Called by the cut coordinator, which has given the channel its `id`.
  void add(actor_context& actor, channel_id id, const caf::actor_addr& to);

  /// Makes the table on first use.
  static channel_table& table_of(actor_context& actor);

  /// Chooses and counts the channel of a message from `sender`, if that has yet
  /// to be done.
  static void resolve(actor_context& sender, envelope& env,
                      const caf::actor_control_block* receiver);

  /// The same, for the actor that runs on this thread.
  static void resolve(envelope& env, const caf::actor_control_block* receiver);

  /// The same, for a message that enters the mailbox of `receiver`. Tells the
  /// cut coordinator if it is on no declared channel.
  static void admit(const actor_context& receiver, envelope& env);

  /// Adds the declared channels to `record`.
  void list(const actor_context& actor, actor_record& record) const;

  /// The actor has ended.
  void clear(actor_context& actor);

private:
  std::atomic<bool> has_declared_ = false;
};

} // namespace causal::detail
