#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

namespace causal {

/// How the members on several nodes find the one with the highest priority.
enum class election_algorithm : uint8_t {
  /// Each asks the higher ones, and wins if none of them answers.
  bully,
  /// Priorities travel round a ring, and only the highest returns.
  ring,
};

std::string to_string(election_algorithm x);

bool from_string(std::string_view text, election_algorithm& x);

/// Whose votes a winner needs.
enum class election_quorum : uint8_t {
  /// It leads only while more than half of the members grant it a lease.
  majority,
  /// It needs no votes, so each side of a partition has a leader of its own.
  none,
};

std::string to_string(election_quorum x);

bool from_string(std::string_view text, election_quorum& x);

/// The members of one election must agree on `algorithm`, `quorum`, `sticky`
/// and `lease`.
struct election_options {
  /// The members that give the same name here elect one leader.
  std::string election = "default";
  /// The name of this member. Defaults to its priority.
  std::string member;
  /// The highest priority leads. No two members may have the same.
  int64_t priority = 0;
  election_algorithm algorithm = election_algorithm::bully;
  election_quorum quorum = election_quorum::majority;
  /// Keeps a healthy leader in place when a higher member comes.
  bool sticky = false;
  /// How long a silent leader is waited for. All other timeouts follow from it.
  std::chrono::nanoseconds lease = std::chrono::milliseconds{600};
  /// Where this member keeps its highest term. Without one, terms grow across
  /// restarts only as far as the wall clocks can be trusted.
  std::string state_file;
};

namespace detail {

constexpr size_t max_election_members = 1024;

constexpr size_t max_election_name_size = 255;

constexpr std::chrono::milliseconds min_lease{60};

constexpr std::chrono::hours max_lease{1};

/// Says which option is out of range, or returns an empty string.
std::string flaw_in(const election_options& x);

/// Says what two members disagree about, or returns an empty string.
std::string difference(const election_options& ours,
                       const election_options& theirs);

} // namespace detail

} // namespace causal
