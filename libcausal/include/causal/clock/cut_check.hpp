#pragma once

#include "causal/clock/stamp.hpp"

#include <string>
#include <vector>

namespace causal {

/// Whether a cut has the send of each message whose receive it has.
enum class consistency {
  consistent,
  inconsistent,
  /// Pruned stamps, such as those of lamport mode, cannot always tell.
  unknown,
};

/// The result of `check_cut`.
struct cut_verdict {
  consistency result = consistency::consistent;
  /// If inconsistent: `witness` has seen an event of `source` that comes after
  /// that actor's stamp. So it has received what the cut has not sent.
  actor_uid witness;
  actor_uid source;
};

/// Tells whether these events, one for each actor, form a consistent cut. Takes
/// time in proportion to the entries of all vectors. Empty stamps are passed
/// over.
cut_verdict check_cut(const std::vector<stamp>& cut);

std::string to_string(const cut_verdict& x);

} // namespace causal
