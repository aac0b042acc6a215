#pragma once

#include "causal/snapshot/snapshot_store.hpp"

namespace causal::cli {

/// What a command has to say, in both forms.
struct output {
  std::string text;
  std::string json;
  bool has_finding = false;
};

/// Keys or names.
using selection = std::vector<std::string>;

using command = caf::expected<output> (*)(snapshot_store&, const selection&);

caf::expected<output> list(snapshot_store& store, const selection&);

caf::expected<output> show(snapshot_store& store, const selection& which);

caf::expected<output> verify(snapshot_store& store, const selection&);

/// What `verify` says of a store that is too damaged to list its snapshots.
output report_damage(const caf::error& damage);

caf::expected<output> diff(snapshot_store& store, const selection& which);

} // namespace causal::cli
