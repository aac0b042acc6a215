#pragma once

#include "cluster/gather.hpp"
#include "services/restore/restore_slot.hpp"
#include "services/restore/state_server.hpp"

namespace causal::detail {

/// Takes all nodes through the steps of a restore, on the node that has the
/// store. Each step is one round: the thread that restores encodes it, posts it
/// to the network thread, and blocks until all followers have answered.
/// Meanwhile a worker sends the followers the states that they fetch.
///
/// No `timeout` runs while data of the restore is moving.
class restore_leader {
public:
  using clock = std::chrono::steady_clock;

  restore_leader(runtime& home, restore_slot& slot)
    : home_(&home), slot_(&slot) {}

  // -- on the thread that restores, while its restore is open in the slot -----

  caf::error offer_to_others(const archive_ptr& contents,
                             const state_catalog& catalog,
                             caf::timespan timeout);

  /// Takes the steps `claims` and `settle`. Fails if a state is unclaimed.
  caf::error settle_all(const archive_ptr& contents, caf::timespan timeout);

  /// Closes the restore on all nodes. See `restore_slot::close` for `runs`.
  caf::error release_all(const std::optional<node_runs>& runs,
                         caf::timespan timeout);

  /// Tells whether there are followers, and none of them has been lost.
  bool has_all_followers() const;

  /// Tells whether a wait that began at `start` has used up its `timeout`.
  bool is_overdue(clock::time_point start, caf::timespan timeout) const;

  // -- on the network thread --------------------------------------------------

  void on_up(link_id link);

  void on_down(link_id link, const std::string& loss);

  /// These take the rest of a message, and return false if it is malformed.
  bool on_answer(link_id from, restore_round number, bulk_parser answer);

  bool on_fetch(link_id from, restore_round offer, byte_reader& request);

  void on_progress();

  void on_stop() { worker_ = nullptr; }

private:
  /// A follower's answer, read up to its claimants.
  using answer_list = std::vector<std::pair<link_id, bulk_parser>>;

  /// Writes what follows the step and the round in the message to a follower.
  using step_writer = std::function<void(link_id to, bulk_builder& out)>;

  struct round {
    restore_round number{};
    gather<answer_list::value_type> replies;
    caf::error problem;
  };

  /// Has the followers take `step`, and waits for their answers.
  caf::expected<answer_list> run_round(restore_step step, caf::timespan timeout,
                                       const step_writer& write);

  /// @pre The mutex is held.
  restore_round next_round() const noexcept {
    return restore_round{static_cast<uint64_t>(round_.number) + 1};
  }

  runtime* home_;
  restore_slot* slot_;
  /// Spawned at the first fetch. For the network thread.
  caf::actor worker_;

  /// Guards the rest.
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  round round_;
  /// The links that are up, with the names of their nodes for errors.
  std::map<link_id, std::string> links_;
  /// Those at the last offer. Later ones take no part.
  std::map<link_id, std::string> followers_;
  /// Null except from an offer to its release. Only the worker calls it.
  std::shared_ptr<state_server> server_;
  /// When data of a restore has last moved.
  clock::time_point progressed_;
};

} // namespace causal::detail
