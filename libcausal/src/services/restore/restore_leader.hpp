#pragma once

#include "cluster/gather.hpp"
#include "services/restore/restore_messages.hpp"
#include "services/restore/restore_slot.hpp"

namespace causal::detail {

/// Takes all nodes through the steps of a restore, on the node that has the
/// store. Each step is one round: the thread that restores posts it to the
/// network thread, and blocks until all followers have answered.
class restore_leader {
public:
  restore_leader(runtime& home, restore_slot& slot)
    : home_(&home), slot_(&slot) {}

  // -- on the thread that restores, while its restore is open in the slot -----

  caf::error offer_to_others(archive& contents, caf::timespan timeout);

  /// Takes the steps `claims` and `settle`. Fails if a state is unclaimed.
  caf::error settle_all(caf::timespan timeout);

  /// Closes the restore on all nodes. See `restore_slot::close` for `runs`.
  caf::error release_all(const std::optional<node_runs>& runs,
                         caf::timespan timeout);

  // -- on the network thread --------------------------------------------------

  void on_up(link_id link) { links_.insert(link); }

  void on_down(link_id link, const std::string& loss);

  void on_answer(link_id from, uint64_t number, const restore_answer& x);

private:
  /// The links to the followers, with their names for errors.
  using follower_map = std::map<link_id, std::string>;

  struct round {
    uint64_t number = 0;
    /// Whether the network thread has sent the step.
    bool has_begun = false;
    follower_map followers;
    gather<claimant_list> replies;
    caf::error problem;
  };

  /// Has the followers take `step`, and waits for their answers.
  caf::expected<std::vector<claimant_list>>
  run_round(restore_step step, byte_buffer payload, caf::timespan timeout);

  void begin_round(restore_step step, uint64_t number,
                   const byte_buffer& payload);

  runtime* home_;
  restore_slot* slot_;

  /// Guards `round_`.
  std::mutex mutex_;
  std::condition_variable changed_;
  round round_;

  /// The rest is for the network thread.
  std::set<link_id> links_;
  /// The nodes that had a link at the last offer. Later ones take no part.
  follower_map followers_;
};

} // namespace causal::detail
