#pragma once

#include "services/election/election_driver.hpp"
#include "services/election/local_election_registry.hpp"

#include <set>

namespace causal::detail {

/// Holds the drivers of this node's members of elections across nodes, one for
/// each election, and passes each control message to the right one.
class election_service final : public node_service {
public:
  static constexpr size_t max_elections = 1024;

  /// Called once, before the network starts.
  void attach(runtime& home, const std::shared_ptr<network>& net);

  // -- on any thread, taking effect in the order of the calls -----------------

  /// Fails if this node has a member of that election, unless that has ended
  /// and only waits for its singleton. Such a member is replaced.
  caf::error join(election_driver::settings own);

  /// Does nothing if the member with `view` has been replaced.
  void leave(const std::string& election, const leader_view& view);

  /// Calls `f` on the network thread, if this node is in `election`.
  void with_driver(const std::string& election,
                   std::function<void(election_driver&)> f);

  // -- on the network thread --------------------------------------------------

  void on_up(link_id, const node_identity&) override { on_tick(); }

  bool on_control_message(link_id from, byte_reader& in) override;

  void on_down(link_id link, const std::string&) override;

  void on_tick() override;

  void on_stop() override { drivers_.clear(); }

private:
  /// Another node counts this one as a member, but the election of that name is
  /// held within this system. Logs that, and answers with a configuration that
  /// has no peers, so that the other node reports the conflict too.
  void answer_for_local(link_id from, const election_notice& notice);

  caf::actor_system* sys_ = nullptr;
  network* net_ = nullptr;
  std::weak_ptr<network> weak_net_;
  local_election_registry* local_ = nullptr;
  std::optional<executor<lease_clock>> timers_;
  /// Writes the state files. It has its own thread, so that a slow disk delays
  /// no timer, and so costs no leader its lease.
  std::optional<executor<lease_clock>> disk_;
  std::once_flag first_join_;
  std::mutex mutex_;
  /// The member that has joined each election last. Guarded by the mutex.
  std::map<std::string, std::shared_ptr<leader_view>> joined_;
  /// Only for the network thread.
  std::map<std::string, std::shared_ptr<election_driver>> drivers_;
  /// The links to nodes with another version of the format. Each is logged
  /// once.
  std::set<link_id> incompatible_links_;
};

} // namespace causal::detail
