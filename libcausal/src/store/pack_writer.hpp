#pragma once

#include "store/pack_catalog.hpp"

namespace causal::detail {

/// Writes the chunks of `blocks` that the file lacks, and returns the layout.
///
/// A pack stays until no snapshot has any of its chunks, so a few that never
/// change could keep many that are of no use. Hence a snapshot shares only
/// packs of which it needs at least half, and takes its chunks out of the
/// others. That costs fewer bytes than have changed in those packs.
///
/// @pre A transaction that writes is open.
/// @throws database_error
layout write_packs(database& db, pack_catalog& catalog,
                   const std::vector<std::string_view>& blocks);

} // namespace causal::detail
