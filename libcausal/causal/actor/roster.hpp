#pragma once

#include "causal/actor/cut_observer.hpp"
#include "causal/actor/turn.hpp"
#include "causal/clock/cut_counter.hpp"

#include <atomic>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

namespace causal::detail {

/// What the roster knows of one actor.
struct roster_entry {
  explicit roster_entry(caf::scheduled_actor& actor) noexcept : self(&actor) {}

  caf::scheduled_actor* self;
  /// The first enrolled name. Changes under the roster's lock.
  std::shared_ptr<const std::string> name;
  /// Changes during the actor's turn, and the colour also under the lock.
  cut_position position;
  roster_entry* previous = nullptr;
  roster_entry* next = nullptr;
  turn access;
  /// Until then, a throwing constructor may free the actor whoever holds it.
  std::atomic<bool> was_launched = false;
  std::atomic<bool> retired = false;
  std::atomic<bool> has_timers = false;
};

/// An entry, and the reference that keeps it valid.
struct pinned_entry {
  caf::strong_actor_ptr actor;
  roster_entry* entry;
};

/// An actor that a cut still waits for.
struct laggard {
  /// The enrolled name in quotes, or else CAF's ID.
  std::string label;
  bool in_handler;
};

/// The causal actors of one system, and the cut that is open across them.
///
/// It puts a lock around `cut_counter`. An actor takes that lock when it
/// begins, ends, or passes a cut, and never for an ordinary send or receive.
class roster {
public:
  /// The latest cut, which each actor checks before each message.
  epoch current() const noexcept {
    return current_.load(std::memory_order_acquire);
  }

  /// A hint that spares actors the work for an abandoned cut.
  bool may_be_open() const noexcept { return open_.load(); }

  // -- for actors -------------------------------------------------------------

  /// Without a parent's colour, the actor begins after the open cut.
  void join(roster_entry& x, std::optional<epoch> parent_colour);

  void leave(roster_entry& x);

  /// Tells whether `x` has yet to pass the open cut.
  bool waits_for(const roster_entry& x) const;

  void set_name(roster_entry& x, const std::string& name);

  void record(roster_entry& x, epoch cut, std::vector<state_record> states);

  /// Accounts for a white message. Without a record, it stays out of the cut.
  void caught(epoch cut, std::optional<message_record> x);

  /// Counts a message that was made outside any actor's balance.
  void count(envelope& env);

  /// Accounts for the message in `env`, which a holder of the colour `holder`
  /// gives up.
  template <class MakeRecord>
  void drop(envelope& env, epoch holder, MakeRecord make_record) {
    if (std::exchange(env.counted, false))
      dropped(env.colour, holder,
              env.colour < holder ? std::optional<message_record>{make_record()}
                                  : std::nullopt);
  }

  // -- for observers ----------------------------------------------------------

  /// Cuts open one at a time, for observers in the order of this call.
  void line_up(std::shared_ptr<cut_observer> observer);

  /// Opens a cut if `observer` is first in line, and lists whom to visit.
  std::optional<epoch> try_open(const cut_observer& observer,
                                std::vector<pinned_entry>& actors);

  /// Takes `observer` out of the line. It gets no records after this.
  void close(const cut_observer& observer);

  bool all_recorded() const;

  bool complete() const;

  /// Lists the actors that have yet to pass the cut, or all if none has to.
  std::vector<pinned_entry> to_visit() const;

  std::vector<laggard> laggards() const;

private:
  void dropped(epoch sent, epoch holder, std::optional<message_record> x);

  /// Runs `change` under the lock, and then reports progress.
  template <class F>
  void update(F change);

  std::vector<pinned_entry> pin(bool only_white) const;

  std::atomic<epoch> current_{};
  std::atomic<bool> open_ = false;
  /// Keeps spawns from evicting the cache line that every receive reads.
  alignas(64) mutable std::mutex mutex_;
  cut_counter counter_;
  roster_entry* first_ = nullptr;
  std::deque<std::shared_ptr<cut_observer>> line_;
};

} // namespace causal::detail
