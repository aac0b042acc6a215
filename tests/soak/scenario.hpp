#pragma once

// What the driver and the nodes both know: who takes part, and in what.

#include <array>
#include <chrono>
#include <cstdint>
#include <string>
#include <tuple>

namespace soak {

using namespace std::chrono_literals;

/// All processes of a machine read the same steady clock, so the order of two
/// reports owes nothing to the library.
using instant = std::chrono::steady_clock::time_point;

inline instant now() {
  return std::chrono::steady_clock::now();
}

/// An address in the list of peers, which one process after another takes.
enum class slot : char { a = 'a', b, c, d, e };

inline constexpr std::array all_slots{slot::a, slot::b, slot::c, slot::d,
                                      slot::e};

/// Their processes are paused, but never killed.
inline constexpr std::array long_lived_slots{slot::a, slot::b};

inline constexpr std::array killable_slots{slot::c, slot::d, slot::e};

/// One process. `c3` is the third in slot `c`.
struct incarnation {
  slot own_slot() const { return slot{name.at(0)}; }

  auto fields() { return std::tie(name); }

  bool operator==(const incarnation& x) const { return name == x.name; }

  bool operator<(const incarnation& x) const { return name < x.name; }

  std::string name;
};

/// The `count`th payment, computation or update of one process.
struct serial {
  auto fields() { return std::tie(origin, count); }

  bool operator==(const serial& x) const {
    return count == x.count && origin == x.origin;
  }

  bool operator<(const serial& x) const {
    return std::tie(count, origin) < std::tie(x.count, x.origin);
  }

  incarnation origin;
  uint64_t count = 0;
};

inline std::string to_string(const serial& x) {
  return std::to_string(x.count) + " of " + x.origin.name;
}

/// There is an election for each algorithm.
enum class election_kind : uint8_t { bully, ring };

inline constexpr std::array all_elections{election_kind::bully,
                                          election_kind::ring};

inline std::string to_string(election_kind x) {
  return x == election_kind::bully ? "bully" : "ring";
}

/// The member with the highest priority. One of the two is never killed.
constexpr slot preferred_leader(election_kind x) {
  return x == election_kind::bully ? slot::e : slot::a;
}

/// A computation is a binary tree of jobs, of this depth below its root.
constexpr int32_t job_depth = 3;

constexpr uint64_t jobs_in_a_computation = (2U << job_depth) - 1;

/// A process takes the algorithms for termination in turn.
constexpr uint64_t termination_algorithms = 3;

constexpr auto heartbeat_interval = 200ms;

constexpr auto node_timeout = 1000ms;

constexpr auto group_grace = 1000ms;

} // namespace soak
