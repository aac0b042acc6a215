#pragma once

#include <causal/all.hpp>

namespace test {

/// What each trader begins with.
constexpr int32_t trader_balance = 1000;

/// Spawns the plain actor through which a test works in any process. It takes
/// the actors that it has spawned with it when it ends.
///
/// | Request                          | Response                          |
/// | -------------------------------- | --------------------------------- |
/// | `causal::take_atom`, `run_atom`  | That of a service on its node     |
/// | `spawn_atom, int32_t, uint64_t`  | A scripted actor, by index and seed |
/// | `put_atom, cast, int32_t moves`  | Nothing; the scripted actors are ready
/// | | `get_atom`                       | The scripted actors' journal | |
/// `tick_atom`                      | Their sends less their receives   | |
/// `spawn_atom, std::string name`   | A trader                          | |
/// `connect_atom`                   | How many peers are up             |
///
/// A trader pays the traders in a list that it is sent, until `close_atom`.
/// `tick_atom` sets it a timer for an hour. It answers `get_atom` with a stamp.
caf::actor spawn_node_agent(caf::actor_system& sys);

} // namespace test
