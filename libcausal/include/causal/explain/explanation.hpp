#pragma once

#include "causal/common/error.hpp"

#include <optional>
#include <string>
#include <vector>

namespace causal {

/// Says why work is not over. An actor goes by the first name that it enrolled,
/// or else by `#` and its CAF ID, with `@` and its node if it is on a network.
struct explanation {
  /// The time left where there is no timeout.
  static constexpr caf::timespan never = caf::timespan::max();

  /// An actor that is inside a handler, or initializing.
  struct handler {
    std::string actor;
    caf::timespan time{};
    /// The handler is not the computation's. But it keeps the actor's mailbox
    /// from being read, and the computation's messages may lie in there.
    bool is_other_work = false;
  };

  /// Messages of one kind in the mailbox of `actor`.
  struct mail {
    std::string actor;
    std::string types;
    uint64_t count = 0;
    bool was_skipped = false;
  };

  /// Delayed messages of one kind, or callbacks, for `actor`.
  struct timer {
    std::string actor;
    std::string types;
    uint64_t count = 0;
    /// Until the first is due.
    caf::timespan time_left{};
  };

  /// A request of `actor` that has had no response yet.
  struct wait {
    std::string actor;
    /// Who has the request now, after any delegations. Empty if no causal actor
    /// has: then it is with a plain one, on its way, or answered.
    std::string responder;
    bool is_await = false;
    caf::timespan timeout = never;
  };

  /// A cycle of actors that await each other's responses.
  struct deadlock {
    /// Each awaits the next, and the last the first.
    std::vector<std::string> cycle;
    /// Until the first of their timeouts breaks it.
    caf::timespan timeout = never;
  };

  /// Tells whether nothing was found.
  bool empty() const noexcept;

  std::vector<deadlock> deadlocks;
  std::vector<handler> handlers;
  /// The actors that wait for a thread to initialize on.
  std::vector<std::string> starting;
  std::vector<mail> mailboxes;
  std::vector<timer> timers;
  std::vector<wait> waits;
  /// How many work tokens keep the work open.
  uint64_t work_tokens = 0;
  /// How many nested computations do. The lists above cover their work too.
  uint64_t nested_computations = 0;
  /// The nodes that have not answered, or had more findings than fit in an
  /// answer.
  std::vector<std::string> missing_nodes;
};

/// A line for each finding, and for at most 20 of a kind.
std::string to_string(const explanation& x);

/// Draws the actors and their waits for Graphviz, with deadlocks in red.
std::string to_dot(const explanation& x);

/// Returns what the error for a missed deadline carries beside its text.
std::optional<explanation> explanation_of(const caf::error& x);

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f,
                                          explanation::handler& x) {
  using detail::field;
  return inspect_fields(f, x, field{"actor", x.actor}, field{"time", x.time},
                        field{"is-other-work", x.is_other_work});
}

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f, explanation::mail& x) {
  using detail::field;
  return inspect_fields(f, x, field{"actor", x.actor}, field{"types", x.types},
                        field{"count", x.count},
                        field{"was-skipped", x.was_skipped});
}

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f, explanation::timer& x) {
  using detail::field;
  return inspect_fields(f, x, field{"actor", x.actor}, field{"types", x.types},
                        field{"count", x.count},
                        field{"time-left", x.time_left});
}

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f, explanation::wait& x) {
  using detail::field;
  return inspect_fields(
    f, x, field{"actor", x.actor}, field{"responder", x.responder},
    field{"is-await", x.is_await}, field{"timeout", x.timeout});
}

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f,
                                          explanation::deadlock& x) {
  using detail::field;
  return inspect_fields(f, x, field{"cycle", x.cycle},
                        field{"timeout", x.timeout});
}

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f, explanation& x) {
  using detail::field;
  return inspect_fields(
    f, x, field{"deadlocks", x.deadlocks}, field{"handlers", x.handlers},
    field{"starting", x.starting}, field{"mailboxes", x.mailboxes},
    field{"timers", x.timers}, field{"waits", x.waits},
    field{"work-tokens", x.work_tokens},
    field{"nested-computations", x.nested_computations},
    field{"missing-nodes", x.missing_nodes});
}

} // namespace causal
