#pragma once

#include "causal/clock/work_tally.hpp"
#include "causal/common/error.hpp"
#include "causal/termination/termination_algorithm.hpp"

#include <optional>
#include <vector>

namespace causal {

/// One of the messages with which a computation begins.
struct assignment {
  caf::actor receiver;
  caf::message content;
};

/// Says that a computation is over. The figures include nested computations.
struct termination_report {
  /// The messages and callbacks that causal actors handled, the first included.
  uint64_t messages = 0;
  /// From the first message until the detector learned of the end.
  caf::timespan elapsed{};
  /// The causal actors that it has reached or spawned.
  uint64_t actors = 0;
  /// The messages that the algorithm has sent between nodes, plus the one that
  /// told the detector of the end.
  uint64_t control_messages = 0;
  /// The actors that have ended with an error in the course of it.
  uint64_t failed_actors = 0;
  /// The first 100 of those.
  std::vector<actor_failure> failures;
};

/// The settings of one termination actor.
struct termination_options {
  /// The most computations that may be open at once. Further ones are refused.
  size_t max_computations = 65'536;
  /// Matters only for computations that reach other nodes.
  termination_algorithm algorithm = termination_algorithm::weight_throwing;
  /// The deadline of requests that give none themselves.
  std::optional<caf::timespan> deadline;
};

/// Spawns an actor that starts computations and says when they are over. A
/// computation is all that its first messages cause among causal actors.
///
/// | Request                                           | Response             |
/// | ------------------------------------------------- | -------------------- |
/// | `run_atom_v, caf::actor first, caf::message work` | `termination_report` |
/// | `run_atom_v, std::vector<assignment>`             | `termination_report` |
/// | `quiesce_atom_v`                                  | nothing              |
/// | `explain_atom_v`, of its open computations        | `explanation`        |
/// | `explain_atom_v, quiesce_atom_v`, of all work     | `explanation`        |
///
/// The first three may end with a `caf::timespan`. If that deadline is missed,
/// the response is `errc::timeout`, with an explanation.
[[nodiscard]] caf::actor spawn_termination_actor(caf::actor_system& sys,
                                                 termination_options options
                                                 = {});

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f, assignment& x) {
  using detail::field;
  return inspect_fields(f, x, field{"receiver", x.receiver},
                        field{"content", x.content});
}

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f, actor_failure& x) {
  using detail::field;
  return inspect_fields(f, x, field{"actor", x.actor},
                        field{"reason", x.reason});
}

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f, termination_report& x) {
  using detail::field;
  return inspect_fields(
    f, x, field{"messages", x.messages}, field{"elapsed", x.elapsed},
    field{"actors", x.actors}, field{"control-messages", x.control_messages},
    field{"failed-actors", x.failed_actors}, field{"failures", x.failures});
}

} // namespace causal
