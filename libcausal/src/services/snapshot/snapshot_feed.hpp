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
///
/// A link may be slower than the snapshots come. Like a subscriber that falls
/// behind, it then gets the latest, and the latest that was stored.
class snapshot_feed final : public node_service {
public:
  /// How many of one node's snapshots may wait for a link.
  static constexpr size_t max_waiting = 4;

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
    links_[link].origin = identity.origin;
  }

  void on_down(link_id link, const std::string&) override {
    links_.erase(link);
  }

  bool on_control_message(link_id, byte_reader&) override { return false; }

  bool on_bulk_message(link_id from, bulk_message&& message) override;

  void on_stop() override { reader_ = nullptr; }

private:
  /// The node that has taken a snapshot, and its number.
  using snapshot_id = std::pair<origin_id, uint64_t>;

  /// The first block of a message. The others are the snapshot.
  struct heading {
    snapshot_id id;
    bool is_stored = false;
    std::set<origin_id> readers;
  };

  /// Lives for as long as the link has a snapshot to send.
  struct waiting_snapshot {
    origin_id taker{};
    bool is_stored = false;
    bool is_superseded = false;
  };

  struct linked_node {
    origin_id origin{};
    /// The oldest comes first.
    std::vector<std::weak_ptr<waiting_snapshot>> backlog;
  };

  /// Sends a snapshot towards its readers, but does not flood it back to
  /// `from`.
  void forward(heading x, const bulk_message& contents, link_id from);

  void send(link_id to, const heading& x, const bulk_message& contents);

  /// Forgets what has been sent, and supersedes one of the snapshots of `taker`
  /// if there are too many.
  static void thin_out(linked_node& x, origin_id taker);

  /// Returns whether `id` is new to `seen`, which keeps only the latest.
  static bool is_first(std::deque<snapshot_id>& seen, snapshot_id id);

  runtime* home_ = nullptr;
  std::shared_ptr<paced_subscribers> subscribers_
    = std::make_shared<paced_subscribers>();
  std::map<link_id, linked_node> links_;
  std::deque<snapshot_id> delivered_;
  std::deque<snapshot_id> forwarded_;
  /// Deserializes, away from the network thread.
  caf::actor reader_;
};

} // namespace causal::detail
