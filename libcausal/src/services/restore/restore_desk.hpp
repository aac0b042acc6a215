#pragma once

#include "compat/streams.hpp"
#include "core/runtime.hpp"
#include "hooks/state_offer.hpp"
#include "services/snapshot/unpacker.hpp"

#include <unordered_map>

namespace causal::detail {

/// An actor for each state of an archive, or null.
using directory = std::vector<caf::strong_actor_ptr>;

/// An empty response would have no ordinary handler to go to. The messages of
/// an old stream would be taken for those of a new one.
inline bool can_deliver(const archived_flight& x) {
  return state_index(x.receiver) && !(x.is_response && x.content.types.empty())
         && !refers_to_stream(x.content.types);
}

/// One node's part in a restore. Thread-safe.
///
/// A state can hold the handle of an actor that is spawned after its own. So it
/// is loaded when it is claimed, with null handles, and again once all actors
/// are there. Until then they are held back, and nobody sees the difference.
class restore_desk final : public state_offer {
public:
  restore_desk(runtime& home, archive_ptr contents);

  std::optional<grant> claim(caf::actor_id actor, const enrollment& x) override;

  admission admit(const caf::strong_actor_ptr& actor, bool will_wait) override;

  const archive& contents() const noexcept { return *contents_; }

  bool is_claimed(const std::string& name) const;

  /// Returns this node's actors, or the first failure to load a state.
  caf::expected<directory> claims() const;

  /// Completes the states here, and delivers the messages to them.
  caf::error settle(const directory& all);

  /// Lets the actors run, or ends them and all that claim a state later. Only
  /// `claim` and `admit` may be called after this.
  void release(bool go);

private:
  struct held_actor {
    caf::strong_actor_ptr handle;
    bool is_waiting = false;
  };

  caf::error complete(const archived_state& x,
                      const caf::strong_actor_ptr& actor,
                      const unpacker& unpack);

  void deliver(const archived_flight& x, caf::message content,
               const unpacker& unpack, caf::actor_clock::time_point now);

  runtime* home_;
  /// Null once the actors may run.
  archive_ptr contents_;
  /// With the greatest clocks of the snapshot.
  grant floor_;
  mutable std::mutex mutex_;
  /// For each state, or zero.
  std::vector<caf::actor_id> claimants_;
  std::unordered_map<caf::actor_id, held_actor> held_;
  caf::error problem_;
  admission verdict_ = admission::wait;
};

} // namespace causal::detail
