#pragma once

#include <local_nodes/process.hpp>
#include <local_nodes/reserved_port.hpp>

#include <array>

namespace bench {

/// Five processes on loopback, with default settings. Member `i` has the
/// priority `i`.
class cluster {
public:
  using clock = std::chrono::steady_clock;

  static constexpr int size = 5;

  static constexpr int highest = size - 1;

  explicit cluster(std::string algorithm);

  void start(int member);

  local_nodes::process& operator[](int member) { return *at(member).child; }

  /// Waits until all but `absent` follow one leader other than `former`.
  /// Returns that leader.
  int await_new_leader(int former, int absent = -1);

  /// Waits until all follow the highest member.
  void await_highest();

  /// When the subscriber of `member` last heard of a change.
  clock::time_point last_news(int member) { return at(member).since; }

  /// Listens to the members for that long.
  void wait(clock::duration span);

  /// How often any member's subscriber has heard of a change.
  size_t changes = 0;
  /// The messages of a flood that an election actor has got through.
  size_t handled = 0;

private:
  struct member_process {
    local_nodes::reserved_port port;
    std::optional<local_nodes::process> child;
    int follows = -1;
    clock::time_point since;
  };

  member_process& at(int member) {
    return members_.at(static_cast<size_t>(member));
  }

  void listen();

  std::string algorithm_;
  std::array<member_process, size> members_;
};

} // namespace bench
