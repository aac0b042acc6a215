#pragma once

#include "core/runtime.hpp"
#include "services/snapshot/snapshot_part.hpp"

#include <atomic>
#include <mutex>
#include <optional>
#include <vector>

namespace causal::detail {

/// Collects one node's part of a snapshot: the states of its actors at a cut,
/// and the white messages, which were sent before the cut and not handled.
///
/// It never blocks. The actor that owns it calls `step` until that returns
/// true. A step visits the idle actors and interrupts the busy ones, which then
/// report from their own threads through the `cut_observer` interface.
class collector final : public cut_observer {
public:
  /// `owner` gets a `caf::update_atom` whenever another step is worthwhile.
  collector(runtime& home, caf::actor_addr owner,
            std::shared_ptr<const cut_scope> scope)
    : home_(&home), owner_(std::move(owner)), scope_(std::move(scope)) {}

  /// Empty until `try_open` has succeeded.
  const std::optional<epoch>& cut() const noexcept { return cut_; }

  /// Opens the cut, unless that of another observer is open.
  bool try_open();

  /// Does all that is possible without waiting. Returns whether every actor and
  /// each white message in this system has been recorded.
  /// @pre The cut is open.
  bool step();

  /// The nodes and IDs of the remote actors for which recorded timers wait.
  std::vector<std::pair<std::string, caf::actor_id>> remote_receivers() const;

  /// Tells the trace which snapshot the cut belongs to.
  void trace_as(uint64_t number, origin_id starter) const;

  /// Closes the cut, serializes the copy-on-write states, and returns the
  /// records. `awaited` are the local actors for
  /// which timers wait on other nodes. Those of them that have not passed the
  /// cut become the part's `absent_receivers`.
  /// @pre `step` has returned true.
  snapshot_part finish(std::vector<caf::actor_id> awaited = {});

  /// Says who holds up the cut, with `where` after each name.
  std::string describe_stragglers(const std::string& where = {}) const;

  std::shared_ptr<const cut_scope> scope() const override { return scope_; }

  void on_passed(caf::actor_id actor) override { passed_.push_back(actor); }

  void on_actor(actor_record&& x) override;

  void on_state(record_ptr&& x) override;

  void on_message(message_record&& x) override;

  void on_progress() override;

private:
  /// Visits the first of `actors`, and follows its markers along the declared
  /// channels. Where they leave this node or meet a busy actor, the next of
  /// `actors` initiates, which Chandy–Lamport allows.
  void spread_markers(std::vector<pinned_context> actors);

  runtime* home_;
  caf::actor_addr owner_;
  std::shared_ptr<const cut_scope> scope_;
  std::optional<epoch> cut_;
  /// The actors that existed when the cut opened, until the first step.
  std::vector<pinned_context> unvisited_;
  std::vector<caf::actor_id> passed_;
  snapshot_part part_;
  /// The records of copy-on-write states, until `finish`.
  std::vector<record_ptr> unwritten_;
  std::atomic<size_t> expected_states_ = 0;
  /// Guards the two lists below.
  mutable std::mutex mutex_;
  /// The receivers of the markers that are on their way.
  std::vector<caf::actor_addr> markers_;
  std::vector<std::pair<std::string, caf::actor_id>> remote_receivers_;
  /// Whether progress wakes the owner. Off during a step, which sees its own.
  std::atomic<bool> wants_progress_ = false;
};

/// How long to wait before another step, for a cut that has been open for
/// `age` and has stalled.
caf::timespan recheck_after(caf::timespan age);

/// Makes the error for a snapshot that has timed out because of `cause`.
caf::error timed_out(uint64_t number, caf::timespan waited,
                     const std::string& cause);

} // namespace causal::detail
