#pragma once

#include "soak/history.hpp"

#include <set>

namespace soak {

/// Says what has yet to succeed from start to end after `calm`, or nothing.
///
/// Each process must take a snapshot, see a whole computation end, and apply an
/// update of its own in a view of all five. Each preferred leader must lead.
std::string lacking_since(instant calm, const history& record,
                          const std::set<incarnation>& living);

/// Whether each long-lived process has measured itself a few times since
/// `begin`.
bool has_measured_since(instant begin, const history& record);

} // namespace soak
