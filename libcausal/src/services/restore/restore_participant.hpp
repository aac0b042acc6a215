#pragma once

#include "compat/streams.hpp"
#include "core/runtime.hpp"
#include "hooks/state_offer.hpp"
#include "services/restore/state_source.hpp"

#include <unordered_map>

namespace causal::detail {

/// For each state of an archive, the actor that has claimed it, or null.
using claimant_list = std::vector<caf::strong_actor_ptr>;

/// Tells whether a message that was in flight can be put back. Its receiver
/// must have a state in the archive. An empty response would have no ordinary
/// handler to go to, and the messages of an old stream would be taken for those
/// of a new one.
inline bool can_deliver(const archived_in_flight& x) {
  return state_index(x.receiver) && !(x.is_response && x.content.types.empty())
         && !refers_to_stream(x.content.types);
}

/// Restores the actors of one node: gives each the state that it claims by
/// enrolling a name, puts the messages to it back in flight, and holds it back
/// until the release. Thread-safe.
///
/// A state can hold the handle of an actor that is spawned after its own. So it
/// is loaded when it is claimed, with null handles, and again once all actors
/// are there. No actor handles a message in between.
class restore_participant final : public state_offer {
public:
  restore_participant(runtime& home, state_catalog catalog,
                      std::shared_ptr<state_source> source);

  std::optional<grant> claim(caf::actor_id actor, const enrollment& x) override;

  admission admit(const caf::strong_actor_ptr& actor, bool will_wait) override;

  bool is_claimed(const std::string& name) const;

  /// Returns this node's actors, or the first failure to load a state.
  caf::expected<claimant_list> claims() const;

  /// Fills in the handles in this node's states, and delivers the messages that
  /// were `in_flight` to its actors. `all` has this node's claimants, and each
  /// other that those states and messages refer to.
  caf::error settle(const claimant_list& all,
                    const std::vector<archived_in_flight>& in_flight);

  /// Lets the actors `go`, or else ends them and all that claim a state later.
  /// Only `claim` and `admit` may be called after this.
  void release(bool go);

private:
  struct held_actor {
    caf::strong_actor_ptr handle;
    /// It has given up its thread, and must be rescheduled.
    bool is_waiting = false;
  };

  /// What is on offer until the actors may run.
  struct offer {
    state_catalog catalog;
    std::shared_ptr<state_source> source;
  };

  caf::error reload_state(const archived_state_ptr& x,
                          const caf::strong_actor_ptr& actor,
                          const unpacker& unpack);

  void deliver(const archived_in_flight& x, caf::message content,
               const unpacker& unpack, caf::actor_clock::time_point now);

  runtime* home_;
  /// Null once the actors may run.
  std::shared_ptr<const offer> offer_;
  mutable std::mutex mutex_;
  /// For each state, the actor that has claimed it, or zero.
  std::vector<caf::actor_id> claimants_;
  /// The claimed states that have handles or channels, by their indices. No
  /// other is kept once it is loaded.
  std::map<size_t, archived_state_ptr> unsettled_;
  std::unordered_map<caf::actor_id, held_actor> held_;
  caf::error problem_;
  admission admission_ = admission::wait;
};

} // namespace causal::detail
