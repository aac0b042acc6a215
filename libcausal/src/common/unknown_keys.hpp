#pragma once

#include <caf/fwd.hpp>

#include <string>
#include <vector>

namespace causal::detail {

/// Finds the keys in `cfg` that are meant for the library but are none of its
/// `options`, and returns an error text for each. CAF's parser stores any key
/// without a word, so a typo would leave the option at its default.
///
/// A key is meant for the library if it is under `causal` or `caf.causal`, or
/// if it spells an option under a section whose name is close to `causal`. An
/// option that the application has declared is never among them.
std::vector<std::string>
find_unknown_keys(const caf::actor_system_config& cfg,
                  const std::vector<std::string>& options);

} // namespace causal::detail
