#pragma once

#include "services/restore/restore_slot.hpp"
#include "services/restore/state_fetcher.hpp"

namespace causal::detail {

/// Takes the steps of a restore that another node leads, and answers each.
///
/// Its public functions are for the network thread. A step may take long, so it
/// runs in a worker, in the order in which the steps came.
class restore_follower {
public:
  restore_follower(runtime& home, restore_slot& slot)
    : home_(&home), slot_(&slot) {}

  /// Takes the rest of a leader's message. Returns false if it is malformed.
  bool on_message(link_id leader, restore_step step, restore_round round,
                  bulk_parser message);

  void on_progress(link_id leader);

  /// Fails the open restore if its leader is behind `link`.
  void on_down(link_id link, const std::string& loss);

  void on_stop() { worker_ = nullptr; }

private:
  /// Runs in the worker, and reads the rest of the step's message. The claims
  /// are empty except in that step.
  using step_function
    = std::function<caf::expected<claimant_list>(bulk_parser&)>;

  /// Does what a step needs of the network thread, and returns the rest.
  step_function prepare(link_id leader, restore_step step, restore_round round,
                        byte_reader& head);

  /// These run in the worker.
  caf::expected<claimant_list> claims(link_id leader) const;

  caf::error settle(link_id leader, bulk_parser& message) const;

  /// Ends the waits for states from `leader`.
  void close_fetcher(link_id leader, const caf::error& reason);

  runtime* home_;
  restore_slot* slot_;
  /// For each leader that has made an offer, and no release since.
  std::map<link_id, std::shared_ptr<state_fetcher>> fetchers_;
  /// Spawned at the first step.
  caf::actor worker_;
};

} // namespace causal::detail
