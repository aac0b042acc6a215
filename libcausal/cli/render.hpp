#pragma once

// Text for people.

#include "base/words.hpp"
#include "services/snapshot/archive.hpp"

namespace causal::cli {

using detail::counted;
using detail::in_words;

/// The first row has the headings.
using table = std::vector<std::vector<std::string>>;

/// Aligns the columns. Control characters are escaped, so no name in a store
/// can act on a terminal.
std::string render(table rows);

/// In ISO 8601.
std::string utc(caf::timestamp x);

/// The key, and the name if there is one.
std::string title(const stored_snapshot& x);

/// This program has none of the application's types. It shows an integer or a
/// string as such, and else the first bytes and whom the handles stand for.
std::string preview(const detail::archive& in, const detail::archived_state& x);

} // namespace causal::cli
