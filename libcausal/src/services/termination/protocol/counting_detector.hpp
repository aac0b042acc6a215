#pragma once

#include "cluster/link.hpp"
#include "services/termination/protocol/work_messages.hpp"

#include <functional>
#include <map>
#include <optional>
#include <utility>

namespace causal::detail {

/// What Huang's and Topor's algorithms share, for one computation on one node.
///
/// The processes of both algorithms are the nodes. Each node counts the
/// messages that it sends to other nodes and receives from them. A computation
/// is over when all nodes are idle and these balances add up to zero, so that
/// no message is in flight. The subclasses differ in how they find that out.
///
/// The papers know all processes beforehand. Here a spanning tree grows as the
/// work spreads. Its root is the node that began the computation, and a node's
/// parent is the sender of its first message. The first message on each link
/// gets a reply, which says whether the sender has gained a child. The sender
/// is not idle until then, so a tree of idle nodes leaves no node out.
class counting_detector {
public:
  using sender = std::function<void(link_id, const control_signal&)>;

  /// `parent` is zero at the root.
  counting_detector(link_id parent, sender send)
    : parent_(parent), send_(std::move(send)) {}

  virtual ~counting_detector() = default;

  /// This node has work of the computation, until a matching `end_work`.
  void begin_work() noexcept { ++open_work_; }

  void end_work(const work_tally& done);

  /// A message leaves. Returns the clock that it is to carry.
  /// @pre The node has work.
  uint64_t depart(link_id to);

  /// A message has come with `clock`.
  /// @pre The node has work.
  void arrive(link_id from, uint64_t clock);

  void receive(link_id from, const control_signal& x);

  /// The node behind `link` lacks the plugin, so all messages that went there
  /// count as done.
  void forget(link_id link);

  /// The tally of all nodes. Set at the root once the computation is over.
  const std::optional<work_tally>& result() const noexcept { return result_; }

protected:
  bool is_idle() const noexcept { return open_work_ == 0; }

  link_id parent() const noexcept { return parent_; }

  const std::vector<link_id>& children() const noexcept { return children_; }

  message_balance balance() const noexcept;

  void send(link_id to, const control_signal& x);

  /// Adds this node's own tally to that of `x`, and sends it.
  void report(link_id to, control_signal x);

  /// Tells the root that the computation is over. `others` is the tally of all
  /// nodes but this one.
  void announce(work_tally others);

  /// A Lamport clock between nodes.
  uint64_t clock_ = 0;

private:
  struct neighbour {
    message_balance balance = 0;
    bool has_been_sent_to = false;
    /// This node has yet to hear whether the neighbour is its child.
    bool awaits_reply = false;
    /// This node has replied to the neighbour's first message.
    bool has_replied = false;
  };

  virtual void on_idle() = 0;

  virtual void on_message() = 0;

  virtual void on_signal(link_id from, const control_signal& x) = 0;

  void pass_to_root(work_tally all);

  link_id parent_;
  sender send_;
  std::map<link_id, neighbour> neighbours_;
  std::vector<link_id> children_;
  /// The open ledgers on this node, and the replies that it awaits.
  size_t open_work_ = 0;
  work_tally own_;
  std::optional<work_tally> result_;
};

} // namespace causal::detail
