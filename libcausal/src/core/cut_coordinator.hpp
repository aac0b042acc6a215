#pragma once

#include "causal/detail/compat/actor_tap.hpp"
#include "core/actor_registry.hpp"
#include "core/cut_counter.hpp"
#include "core/cut_observer.hpp"
#include "core/marker_counter.hpp"

#include <atomic>
#include <deque>

namespace causal::detail {

/// An actor that a cut still waits for.
struct straggler {
  /// The enrolled name in quotes, or else CAF's ID.
  std::string label;
  bool in_handler;
};

/// Opens one cut at a time across the causal actors of a system, and knows when
/// it is complete. Thread-safe.
///
/// It puts the registry's lock around a `cut_counter` and a `marker_counter`.
/// An actor takes that lock when it begins, ends or passes a cut, and never for
/// an ordinary send or receive.
class cut_coordinator final : public dead_letter_sink {
public:
  explicit cut_coordinator(actor_registry& actors) noexcept
    : actors_(&actors) {}

  /// The latest cut, which each actor checks before each message.
  epoch current() const noexcept {
    return current_.load(std::memory_order_acquire);
  }

  /// A hint that spares actors the work for an abandoned cut.
  bool may_be_open() const noexcept { return open_.load(); }

  /// The scope of the latest cut, or null if that is the default one.
  std::shared_ptr<const cut_scope> narrow_scope() const;

  // -- for actors -------------------------------------------------------------

  /// Adds `x` to the registry. Without a parent's colour, it begins after the
  /// open cut.
  void join(actor_context& x, std::optional<epoch> parent_colour);

  /// Removes `x` from the registry.
  void leave(actor_context& x);

  /// Tells whether `x` has yet to pass the open cut.
  bool waits_for(const actor_context& x) const;

  void add_channel(actor_context& from, const caf::actor_addr& to);

  /// A message from outside the declared channels has reached `receiver`.
  void note_stray(const envelope& env, const actor_context& receiver);

  /// `x` passes `cut`. Takes what is in `states` and `rest`.
  void record(actor_context& x, epoch cut, std::vector<record_ptr>& states,
              actor_record& rest);

  // -- for whoever holds a message --------------------------------------------

  /// Accounts for a white message. Without a record, it stays out of the cut.
  void caught(epoch cut, channel_id channel, std::optional<message_record> x);

  /// Counts a message that was made outside any actor's balance.
  void count(envelope& env);

  /// Accounts for the message in `env`, which a holder of the colour `holder`
  /// gives up. Calls `make_record` only if the message crosses a cut.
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

  /// Cuts open for observers in the order of this call.
  void enqueue(std::shared_ptr<cut_observer> observer);

  /// Opens a cut if `observer` is first in the queue, and lists whom to visit.
  std::optional<epoch> try_open(const cut_observer& observer,
                                std::vector<pinned_context>& actors);

  /// Takes `observer` out of the queue. It gets no records after this.
  void close(const cut_observer& observer);

  bool all_recorded() const;

  bool complete() const;

  /// Lists the actors that have yet to pass the cut, or all if none has to.
  std::vector<pinned_context> to_visit() const;

  std::vector<straggler> stragglers() const;

  /// Says who has sent the first stray message since the last call, if any.
  std::string take_stray();

private:
  using lock = actor_registry::lock;

  void dropped(const envelope& env, epoch holder,
               std::optional<message_record> x);

  /// Runs `change` under the lock, and then reports progress.
  template <class F>
  void update(F change);

  // The rest needs the lock.

  bool by_markers() const noexcept { return scope_ && scope_->by_markers; }

  bool is_awaited(const actor_context& x) const noexcept;

  bool awaits_no_actor(const lock& held) const;

  /// Also gives up the channels to actors that have ended.
  void send_markers(actor_context& x, const actor_record& listed);

  /// Every receive reads these, so they have a cache line to themselves.
  std::atomic<epoch> current_{};
  std::atomic<bool> open_ = false;
  std::atomic<bool> is_narrow_ = false;
  actor_registry* actors_;

  alignas(64) cut_counter counter_;
  marker_counter markers_;
  std::shared_ptr<const cut_scope> scope_;
  std::string stray_;
  std::deque<std::shared_ptr<cut_observer>> queue_;
};

} // namespace causal::detail
