#pragma once

#include "causal/actor/enrollment.hpp"

#include <optional>

namespace causal::detail {

/// How a restore gives actors their states, and holds them back until the
/// messages that were in flight have reached them. Called on any thread.
class state_offer {
public:
  struct grant {
    /// If not, the restore will fail.
    bool restored = false;
    /// The last event of the actor that had the state.
    stamp at;
    /// No clock in the snapshot is beyond these.
    uint64_t lamport = 0;
    dense_time time;
  };

  enum class admission { wait, go, end };

  virtual ~state_offer() = default;

  /// Loads the state of `x` if it is on offer. The actor is then held back.
  virtual std::optional<grant> claim(caf::actor_id actor, const enrollment& x)
    = 0;

  /// An actor that has claimed is ready for messages. If it `will_wait` and is
  /// told to, it gives up its thread and is rescheduled later.
  virtual admission admit(const caf::strong_actor_ptr& actor, bool will_wait)
    = 0;
};

} // namespace causal::detail
