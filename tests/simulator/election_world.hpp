#pragma once

#include "services/election/protocol/lease_election.hpp"

#include "support/seeded_random.hpp"

#include <functional>
#include <memory>
#include <queue>
#include <string>

namespace test {

/// Simulates nodes, links, clocks and disks for the real `lease_election`, all
/// from one seed.
///
/// It knows the true time, which no member does. After each step it finds the
/// members, paused or not, whose own clock says that they may act as the
/// leader. It throws if there are two, or if a leadership does not have the
/// greatest term so far. Member `i` has the priority `i`.
class election_world {
public:
  using duration = std::chrono::nanoseconds;
  using message = causal::detail::election_message;

  struct setup {
    size_t members = 5;
    causal::election_options options;
    /// With state files, the wall clocks may be anywhere and jump at restarts.
    /// Without, they are within the stated skew of each other.
    bool state_files = true;
    /// Whether each clock is up to 5% fast or slow.
    bool drift = false;
  };

  /// The delays and faults that apply to what is sent or saved from now on.
  struct conditions {
    duration min_delay = std::chrono::microseconds{100};
    duration max_delay = std::chrono::milliseconds{1};
    duration min_disk_delay{0};
    duration max_disk_delay = std::chrono::milliseconds{5};
    /// How long a deposed leader may take to stop working.
    duration max_release_delay{0};
    size_t lost_percent = 0;
    size_t repeated_percent = 0;
    /// These take up to three leases.
    size_t very_late_percent = 0;
  };

  enum class link { open, cut, stalled };

  struct leadership {
    size_t member;
    causal::term number;
    duration began;
  };

  /// Starts all members.
  election_world(setup plan, uint64_t seed);

  void run_for(duration span);

  // -- faults -----------------------------------------------------------------

  /// The others are told of it only if it is `noticed`.
  void crash(size_t member, bool noticed = true);

  /// Starts a new incarnation, which has only what had reached the disk.
  void restart(size_t member);

  /// Ends a member in good order.
  void leave(size_t member);

  void pause(size_t member);

  void resume(size_t member);

  void resign(size_t member);

  /// In one direction. A stalled link keeps its messages until it is opened.
  void set_link(size_t from, size_t to, link state);

  /// Cuts all links between `side` and the rest.
  void split(const std::vector<size_t>& side);

  /// Tells one member that its connection to another has closed. It reopens.
  void hang_up(size_t member, size_t other);

  void heal();

  conditions faults;

  // -- the results ------------------------------------------------------------

  duration now() const noexcept { return now_; }

  size_t size() const noexcept { return nodes_.size(); }

  bool is_up(size_t member) const { return nodes_[member].machine != nullptr; }

  /// The members whose own clock says that they lead.
  std::vector<size_t> leaders() const;

  /// Tells whether `leader` alone leads, and all running members know.
  bool all_follow(size_t leader) const;

  const std::vector<leadership>& history() const noexcept { return history_; }

  /// Sees each message as it is sent.
  std::function<void(size_t from, size_t to, const message&)> on_send;

  test::seeded_random random;

  duration between(duration low, duration high);

private:
  struct event {
    enum class kind { wake, deliver, connect, disconnect, saved, release };

    bool operator<(const event& other) const noexcept {
      return std::tie(other.at, other.serial) < std::tie(at, serial);
    }

    kind type;
    size_t member;
    size_t other = 0;
    message what;
    /// An event other than a message is for one incarnation only.
    uint64_t incarnation = 0;
    duration at{};
    uint64_t serial = 0;
  };

  struct node {
    std::unique_ptr<causal::detail::lease_election> machine;
    uint64_t incarnation = 0;
    /// In thousandths of the true rate.
    int64_t rate = 1000;
    duration steady_offset{};
    duration wall_offset{};
    causal::term disk{};
    causal::term saving{};
    duration wake = duration::max();
    bool releasing = false;
    bool paused = false;
    std::vector<event> backlog;
  };

  causal::detail::moment clock_of(const node& x) const;

  bool acts_as_leader(const node& x) const;

  void schedule(event x, duration delay);

  void handle(const event& x);

  /// Does what a member's machine asks for, as its driver would.
  void flush(size_t member);

  void send(size_t from, size_t to, const message& what);

  void check();

  setup plan_;
  duration now_{};
  std::vector<node> nodes_;
  std::vector<std::vector<link>> links_;
  std::vector<event> stalled_;
  std::priority_queue<event> events_;
  uint64_t serials_ = 0;
  std::vector<leadership> history_;
};

} // namespace test
