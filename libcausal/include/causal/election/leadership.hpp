#pragma once

#include "causal/common/error.hpp"
#include "causal/election/term.hpp"

#include <string>

namespace causal {

/// Who leads an election, as one of its members saw it when it said so.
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

} // namespace causal
