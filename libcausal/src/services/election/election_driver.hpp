#pragma once

#include "base/executor.hpp"
#include "services/election/config_check.hpp"
#include "services/election/leader_view.hpp"
#include "services/election/protocol/lease_election.hpp"
#include "services/election/state_file.hpp"

namespace causal::detail {

constexpr topic election_topic{2};

/// Runs one member's `lease_election`: passes it messages and the time, and
/// sends, saves and publishes what it asks for.
///
/// All calls are on the network thread. Timers and disk writes have threads of
/// their own and post their results back, so the network thread never waits.
class election_driver : public std::enable_shared_from_this<election_driver> {
public:
  struct settings {
    election_options options;
    /// The addresses at the time of the spawn. May include this node.
    std::vector<std::string> peers;
    std::shared_ptr<leader_view> view;
    /// Null if there is none.
    std::shared_ptr<state_file> file;
  };

  election_driver(settings own, const std::shared_ptr<network>& net,
                  executor<lease_clock>& timers, executor<lease_clock>& disk);

  /// Asks the network which link leads to which peer. The first call starts the
  /// member.
  void refresh_links();

  void receive(link_id from, election_notice notice);

  /// The member at the other end of `link` has left, or is out of reach.
  void on_left(link_id link);

  /// Does nothing unless this member leads in `of`.
  void resign(term of);

  /// Steps down for good, if this is still the member with `view`.
  void retire(const leader_view& view);

  /// Tells the other members where the singleton runs in the term `of`.
  void announce(term of, const caf::actor& instance);

  /// Leaves the election. The voters are released at once, unless the singleton
  /// still runs. Later calls of any function do nothing.
  void leave();

private:
  /// Makes a new state machine, which knows only what a restarted member would.
  void start_incarnation();

  void apply(const config_check::changes& changes);

  /// Publishes, sends, saves and sets the timer, as the machine asks. It must
  /// follow each input to the machine.
  void flush();

  void publish();

  void save();

  void finish_saving(term x, const std::string& failure);

  void set_timer();

  /// Returns a function that, on any thread, has `f` called on the network
  /// thread if this member is still there.
  std::function<void()> later(std::function<void(election_driver&)> f);

  void send(link_id to, decltype(election_notice::body) body);

  settings settings_;
  network* net_;
  std::weak_ptr<network> weak_net_;
  executor<lease_clock>* timers_;
  executor<lease_clock>* disk_;
  std::optional<config_check> check_;
  std::optional<lease_election> machine_;
  /// The ballot and the name of the latest leader. The name is kept here
  /// because a member of another name may connect from the leader's address
  /// before the lease ends.
  std::pair<ballot, std::string> leader_name_;
  instant timer_due_ = never;
  term saved_;
  bool saving_ = false;
  bool left_ = false;
  /// This member's latest instance of the singleton, for members that connect
  /// later.
  instance_notice instance_;
};

} // namespace causal::detail
