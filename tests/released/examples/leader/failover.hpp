#pragma once

#include <string>

namespace leader {

/// Starts three members on loopback, kills and freezes the leader, and prints
/// what they say. Returns what went wrong, or an empty string.
std::string show_failover(const std::string& algorithm);

} // namespace leader
