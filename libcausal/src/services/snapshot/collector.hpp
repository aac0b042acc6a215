#pragma once

#include "core/runtime.hpp"
#include "services/snapshot/part.hpp"

#include <atomic>
#include <mutex>
#include <optional>
#include <vector>

namespace causal::detail {

/// Takes one system's part of a snapshot, a step at a time, for the actor that
/// owns it.
class collector final : public cut_observer {
public:
  /// `owner` gets a `caf::update_atom` whenever another step is worthwhile.
  collector(runtime& home, caf::actor_addr owner,
            std::shared_ptr<const cut_scope> scope)
    : home_(&home), owner_(std::move(owner)), scope_(std::move(scope)) {}

  /// Empty while another's cut is open.
  const std::optional<epoch>& cut() const noexcept { return cut_; }

  /// Makes the cut, unless another's is open.
  bool try_open();

  /// Does all that is possible without waiting. Returns whether every actor and
  /// each white message in this system has been recorded.
  /// @pre The cut has been made.
  bool step();

  /// The nodes and IDs of the remote actors for which recorded timers wait.
  std::vector<std::pair<std::string, caf::actor_id>> remote_receivers() const;

  /// Tells the trace which snapshot the cut belongs to.
  void trace_as(uint64_t number, origin_id starter) const;

  /// Closes the cut and returns the records. Sorts out `awaited`, which are
  /// this system's actors for which timers wait on other nodes.
  /// @pre `step` has returned true.
  snapshot_part finish(std::vector<caf::actor_id> awaited = {});

  /// Says who holds up the cut, with `where` after each name.
  std::string blame(const std::string& where = {}) const;

  std::shared_ptr<const cut_scope> scope() const override { return scope_; }

  void on_passed(caf::actor_id actor) override { passed_.push_back(actor); }

  void on_actor(actor_record&& x) override;

  void on_state(state_record&& x) override;

  void on_message(message_record&& x) override;

  void on_progress() override;

private:
  /// Has an actor of the graph begin, and carries the markers on from there.
  /// The next begins where they get no further in this system, or wait for a
  /// handler.
  void spread_markers(std::vector<pinned_context> actors);

  runtime* home_;
  caf::actor_addr owner_;
  std::shared_ptr<const cut_scope> scope_;
  std::optional<epoch> cut_;
  /// Those who were there at the cut, until they are visited.
  std::vector<pinned_context> everyone_;
  std::vector<caf::actor_id> passed_;
  snapshot_part part_;
  std::atomic<size_t> expected_states_ = 0;
  /// Guards the two lists below.
  mutable std::mutex mutex_;
  /// The receivers of the markers that are on their way.
  std::vector<caf::actor_addr> markers_;
  std::vector<std::pair<std::string, caf::actor_id>> remote_receivers_;
  /// Off during a step, whose own progress needs no message.
  std::atomic<bool> wants_news_ = false;
};

/// How long to wait before another step, for a snapshot that has stalled.
caf::timespan recheck_after(caf::timespan age);

/// Makes the error for a snapshot that `blame` has held up.
caf::error timed_out(uint64_t number, caf::timespan waited,
                     const std::string& blame);

} // namespace causal::detail
