#pragma once

#include "cluster/network.hpp"
#include "core/runtime.hpp"
#include "services/snapshot/paced_subscribers.hpp"

#include <deque>
#include <set>

namespace causal::detail {

constexpr topic feed_topic{4};

/// Brings each snapshot to the subscribers on all nodes.
///
/// The snapshot itself says which nodes have subscribers: its readers. A reader
/// with a link to this node gets it directly. For the others it is flooded
/// along all links, and each node forwards it once.
class snapshot_feed final : public node_service {
public:
  /// Called once, before the network starts.
  void attach(runtime& home) { home_ = &home; }

  // -- on any thread ----------------------------------------------------------

  caf::error subscribe(const caf::actor_addr& who) {
    return subscribers_->add(who);
  }

  void unsubscribe(const caf::actor_addr& who) { subscribers_->remove(who); }

  bool has_subscribers() const { return !subscribers_->empty(); }

  /// For a snapshot that was taken on this node.
  void publish(caf::actor_system& sys, const snapshot& x);

  // -- on the network thread --------------------------------------------------

  void on_up(link_id link, const node_identity& identity) override {
    links_[link] = identity.origin;
  }

  void on_down(link_id link, const std::string&) override {
    links_.erase(link);
  }

  bool on_control_message(link_id from, byte_reader& message) override;

  void on_stop() override { reader_ = nullptr; }

private:
  /// The node that has taken a snapshot, and its number.
  using snapshot_id = std::pair<origin_id, uint64_t>;

  /// Sends a snapshot towards `readers`, but does not flood it back to `from`.
  void forward(snapshot_id id, std::set<origin_id> readers,
               const byte_buffer& bytes, link_id from);

  /// Returns whether `id` is new to `seen`, which keeps only the latest.
  static bool is_first(std::deque<snapshot_id>& seen, snapshot_id id);

  runtime* home_ = nullptr;
  std::shared_ptr<paced_subscribers> subscribers_
    = std::make_shared<paced_subscribers>();
  std::map<link_id, origin_id> links_;
  std::deque<snapshot_id> delivered_;
  std::deque<snapshot_id> forwarded_;
  /// Deserializes, away from the network thread.
  caf::actor reader_;
};

} // namespace causal::detail
