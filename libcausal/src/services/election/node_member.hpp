#pragma once

#include "base/executor.hpp"
#include "services/election/bulletin.hpp"
#include "services/election/contender.hpp"
#include "services/election/seating.hpp"
#include "services/election/state_file.hpp"

namespace causal::detail {

constexpr topic election_topic{2};

/// Gives one `contender` its network, clocks and disk. Lives on the network
/// thread, which waits for none of them.
class node_member : public std::enable_shared_from_this<node_member> {
public:
  struct papers {
    election_options options;
    /// Fixed for the life of the member. May include this node.
    std::vector<std::string> peers;
    std::shared_ptr<bulletin> board;
    /// Null if there is none.
    std::shared_ptr<state_file> file;
  };

  node_member(papers own, const std::shared_ptr<network>& net,
              executor<lease_clock>& alarms, executor<lease_clock>& disk);

  /// Follows the network's news of which node is where. The first call starts
  /// the member.
  void look_around();

  void receive(link_id from, election_notice notice);

  /// The member at the other end of `link` has left, or is out of reach.
  void dismiss(link_id link);

  /// Does nothing unless this member leads in `of`.
  void resign(term of);

  /// Stops leading and standing, if this is still the member with `board`.
  void retire(const bulletin& board);

  void announce(term of, const caf::actor& instance);

  /// Hands over at once unless the singleton still runs. Does nothing after.
  void leave();

private:
  /// Starts a new life, which knows only what a restarted member would.
  void begin_life();

  void apply(const seating::changes& news);

  /// Does what the machine asks for. Ends each call that has fed it.
  void serve();

  void publish();

  void save();

  void finish_saving(term x, const std::string& failure);

  void set_alarm();

  /// Returns a function that, on any thread, has `f` called on the network
  /// thread if this member is still there.
  std::function<void()> later(std::function<void(node_member&)> f);

  void send(link_id to, decltype(election_notice::body) body);

  papers own_;
  network* net_;
  std::weak_ptr<network> weak_net_;
  executor<lease_clock>* alarms_;
  executor<lease_clock>* disk_;
  std::optional<seating> seats_;
  std::optional<contender> machine_;
  /// The latest leader. Another member may take its seat before its lease ends.
  std::pair<ballot, std::string> named_;
  instant alarm_ = never;
  term saved_;
  bool saving_ = false;
  bool left_ = false;
  /// For members that come later.
  instance_notice instance_;
};

} // namespace causal::detail
