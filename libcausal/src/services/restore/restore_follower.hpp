#pragma once

#include "services/restore/restore_messages.hpp"
#include "services/restore/restore_slot.hpp"

namespace causal::detail {

/// Takes the steps of a restore that another node leads, and answers each.
///
/// Its public functions are for the network thread. A step may take long, so it
/// runs in a worker, in the order in which the steps came.
class restore_follower {
public:
  restore_follower(runtime& home, restore_slot& slot)
    : home_(&home), slot_(&slot) {}

  void on_step(link_id leader, restore_step step, uint64_t number,
               byte_buffer payload);

  /// Fails the open restore if its leader is behind `link`.
  void on_down(link_id link);

  void on_stop() { worker_ = nullptr; }

private:
  /// Runs in the worker. `all` is the unpacked payload of the step `settle`.
  caf::expected<claimant_list> take_step(link_id leader, restore_step step,
                                         const byte_buffer& payload,
                                         const claimant_list& all);

  runtime* home_;
  restore_slot* slot_;
  /// Spawned at the first step.
  caf::actor worker_;
};

} // namespace causal::detail
