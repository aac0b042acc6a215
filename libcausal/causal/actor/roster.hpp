#pragma once

#include "causal/actor/cut_observer.hpp"
#include "causal/actor/graveyard.hpp"
#include "causal/actor/roster_entry.hpp"
#include "causal/clock/exit_ledger.hpp"
#include "causal/compat/actor_tap.hpp"

#include <atomic>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

namespace causal::detail {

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
/// It puts a lock around `cut_counter`, `marker_counter` and `exit_ledger`. An
/// actor takes that lock when it begins, ends, or passes a cut, and never for
/// an ordinary send or receive.
class roster final : public dead_letter_office {
public:
  roster(exit_ledger exits, graveyard& long_gone)
    : exits_(std::move(exits)), long_gone_(&long_gone) {}

  /// The latest cut, which each actor checks before each message.
  epoch current() const noexcept {
    return current_.load(std::memory_order_acquire);
  }

  /// A hint that spares actors the work for an abandoned cut.
  bool may_be_open() const noexcept { return open_.load(); }

  /// The scope of the latest cut, or null if that wants all states.
  std::shared_ptr<const cut_scope> narrow_scope() const;

  std::vector<pinned_entry> everyone() const;

  /// Null unless it has enrolled a name.
  std::shared_ptr<const std::string> name_of(const roster_entry& x) const;

  // -- for actors -------------------------------------------------------------

  /// Without a parent's colour, the actor begins after the open cut.
  void join(roster_entry& x, std::optional<epoch> parent_colour);

  void leave(roster_entry& x);

  /// Tells whether `x` has yet to pass the open cut.
  bool waits_for(const roster_entry& x) const;

  void set_name(roster_entry& x, const std::string& name);

  void add_channel(roster_entry& from, const caf::actor_addr& to);

  /// A message from outside the declared channels has reached `receiver`.
  void note_stray(const envelope& env, const roster_entry& receiver);

  /// Takes what is in `states` and `rest`.
  void record(roster_entry& x, epoch cut, std::vector<state_record>& states,
              actor_record& rest);

  /// Accounts for a white message. Without a record, it stays out of the cut.
  void caught(epoch cut, channel_id channel, std::optional<message_record> x);

  /// Counts a message that was made outside any actor's balance.
  void count(envelope& env);

  /// Accounts for the message in `env`, which a holder of the colour `holder`
  /// gives up.
  template <class MakeRecord>
  void drop(envelope& env, epoch holder, MakeRecord make_record) {
    if (std::exchange(env.counted, false))
      dropped(env, holder,
              env.colour < holder ? std::optional<message_record>{make_record()}
                                  : std::nullopt);
  }

  void write_off(envelope& env) override {
    drop(env, env.colour, [] { return message_record{}; });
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

  /// Says who has sent the first stray message since the last call, if any.
  std::string take_stray();

private:
  void dropped(const envelope& env, epoch holder,
               std::optional<message_record> x);

  /// Runs `change` under the lock, and then reports progress.
  template <class F>
  void update(F change);

  /// The rest needs the lock.
  bool by_markers() const noexcept { return scope_ && scope_->by_markers; }

  bool is_awaited(const roster_entry& x) const noexcept;

  bool awaits_no_actor() const noexcept;

  /// Also gives up the channels to actors that have ended.
  void send_markers(roster_entry& x, const actor_record& listed);

  template <class Predicate>
  std::vector<pinned_entry> pin(Predicate is_wanted) const;

  std::atomic<epoch> current_{};
  std::atomic<bool> open_ = false;
  std::atomic<bool> is_narrow_ = false;
  /// Keeps spawns from evicting the cache line that every receive reads.
  alignas(64) mutable std::mutex mutex_;
  cut_counter counter_;
  marker_counter markers_;
  exit_ledger exits_;
  graveyard* long_gone_;
  std::shared_ptr<const cut_scope> scope_;
  std::string stray_;
  roster_entry* first_ = nullptr;
  std::deque<std::shared_ptr<cut_observer>> line_;
};

} // namespace causal::detail
