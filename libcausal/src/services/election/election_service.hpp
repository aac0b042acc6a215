#pragma once

#include "services/election/electorate.hpp"
#include "services/election/node_member.hpp"

#include <set>

namespace causal::detail {

/// Holds this node's members of elections across nodes, and sorts their mail.
class election_service final : public node_service {
public:
  static constexpr size_t max_elections = 1024;

  /// Called once, before the network starts.
  void attach(runtime& home, const std::shared_ptr<network>& net);

  // -- on any thread, taking effect in the order of the calls -----------------

  /// Replaces a member that is over and only waits for its singleton.
  caf::error join(node_member::papers own);

  /// Does nothing if the member with `board` has been replaced.
  void leave(const std::string& election, const bulletin& board);

  /// Calls `f` on the network thread, if this node is in `election`.
  void with_member(const std::string& election,
                   std::function<void(node_member&)> f);

  // -- on the network thread --------------------------------------------------

  void on_up(link_id, const node_identity&) override { on_tick(); }

  bool on_control_message(link_id from, byte_reader& letter) override;

  void on_down(link_id link, const std::string&) override;

  void on_tick() override;

  void on_stop() override { members_.clear(); }

private:
  /// Lets another node know if an election that it takes this node to be in is
  /// held within this system.
  void answer_for_local(link_id from, const election_notice& notice);

  caf::actor_system* sys_ = nullptr;
  network* net_ = nullptr;
  std::weak_ptr<network> weak_net_;
  electorate* local_ = nullptr;
  std::optional<executor<lease_clock>> alarms_;
  /// Apart from the alarms, so that a slow disk costs no leader its lease.
  std::optional<executor<lease_clock>> disk_;
  std::once_flag first_join_;
  std::mutex mutex_;
  /// Guarded by the mutex.
  std::map<std::string, std::shared_ptr<bulletin>> joined_;
  std::map<std::string, std::shared_ptr<node_member>> members_;
  /// The links whose version has been complained of.
  std::set<link_id> strangers_;
};

} // namespace causal::detail
