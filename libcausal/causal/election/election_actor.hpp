#pragma once

#include "causal/common/error.hpp"
#include "causal/election/term.hpp"

#include <cstdint>
#include <string>

namespace causal {

/// Who leads an election, as one of its members sees it.
struct leadership {
  /// Tells whether the member knows no leader.
  bool vacant() const noexcept { return leader.empty(); }

  std::string election;
  /// The name of the leader.
  std::string leader;
  /// Zero while vacant.
  causal::term term{};
  /// Whether the member that says this is itself the leader.
  bool mine = false;
};

CAUSAL_INSPECT_AS_INTEGER(term)

template <class Inspector>
detail::inspect_result<Inspector> inspect(Inspector& f, leadership& x) {
  using detail::field;
  return inspect_fields(f, x, field{"election", x.election},
                        field{"leader", x.leader}, field{"term", x.term},
                        field{"mine", x.mine});
}

struct election_options {
  /// The members that give the same name here elect one leader.
  std::string election = "default";
  /// The name of this member. Defaults to its priority.
  std::string member;
  /// The highest priority leads. No two members may have the same.
  int64_t priority = 0;
};

/// Spawns one member of an election. It takes part until it is sent an exit
/// message, or its last handle is gone.
///
/// | Request                                 | Response     |
/// | --------------------------------------- | ------------ |
/// | `caf::get_atom_v`                       | `leadership` |
/// | `caf::subscribe_atom_v[, caf::actor]`   | nothing      |
/// | `caf::unsubscribe_atom_v[, caf::actor]` | nothing      |
///
/// A subscriber, by default the sender, gets a `leadership` for the present
/// leader and for each change. Subscribing does not keep it alive.
caf::actor spawn_election_actor(caf::actor_system& sys,
                                election_options options);

} // namespace causal
