#pragma once

// Each judge holds a history against one truth. It throws a `violation`, also
// if it has had nothing to judge, or else returns what it has seen.

#include "soak/history.hpp"

namespace soak {

/// A term has one leader, and nobody acts in it once a greater one has begun.
std::string judge_elections(const history& record);

/// Between any two ledgers of a snapshot, sent = received + in flight + lost,
/// where a payment is lost only if its receiver never reports it.
std::string judge_snapshots(const history& record);

/// A computation's report comes after all its jobs, and counts them.
std::string judge_computations(const history& record);

/// All replicas apply one sequence, with each sender's updates in their order.
std::string judge_group(const history& record);

/// The long-lived processes hold no more in the last quarter of the quiet
/// periods than in the second, but for what each new process is known to leave
/// in them.
std::string judge_resources(const history& record);

} // namespace soak
