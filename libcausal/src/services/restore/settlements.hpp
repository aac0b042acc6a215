#pragma once

#include "services/restore/restore_messages.hpp"

namespace causal::detail {

/// The actor that has claimed a state, as the leader knows it.
struct state_claim {
  /// Zero for the leader's own node.
  link_id node{};
  /// Empty if no other node can need it.
  byte_buffer handle;
};

/// Works out what each node with a claim needs to settle.
/// @pre `claims` has one for each state.
std::map<link_id, settlement>
make_settlements(const archive& contents,
                 const std::vector<state_claim>& claims);

} // namespace causal::detail
