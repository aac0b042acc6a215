#pragma once

#include "causal/clock/actor_uid.hpp"
#include "causal/clock/work_tally.hpp"
#include "cluster/link.hpp"

#include <functional>
#include <map>
#include <optional>
#include <utility>

namespace causal::detail {

/// Messages sent less messages received, modulo 2^64.
using message_balance = uint64_t;

/// When a node went idle: its logical clock, and its origin to break a tie.
using idle_time = std::pair<uint64_t, origin_id>;

/// A control message between two nodes of one computation.
struct control_signal {
  /// The values are part of the wire format.
  enum class kind : uint8_t {
    /// Answers the first message on a link, which has brought this node in.
    child,
    /// The same from a node that was in the tree before.
    declined,
    token,
    repeat,
    request,
    agreement,
    verdict,
  };

  void write(byte_buffer& out) const;

  static control_signal read(byte_reader& in);

  kind type{};
  idle_time when{};
  bool is_black = false;
  /// These two cover all nodes behind the sender.
  message_balance balance = 0;
  work_tally tally;
};

/// One node's part in an algorithm that counts the messages between nodes.
///
/// The textbooks know all processes beforehand. Here they are found as the work
/// spreads: the link of a node's first message leads to its parent. A sender is
/// not idle until it has heard whether it has gained a child, so a tree of idle
/// nodes is whole.
class counting_detector {
public:
  using sender = std::function<void(link_id, const control_signal&)>;

  /// `parent` is zero on the node that began the computation.
  counting_detector(link_id parent, sender send)
    : parent_(parent), send_(std::move(send)) {}

  virtual ~counting_detector() = default;

  /// This node has work of the computation, until a matching `end_work`.
  void begin_work() noexcept { ++open_work_; }

  void end_work(const work_tally& done);

  /// A message leaves. Returns the clock that it is to carry.
  /// @pre The node has work.
  uint64_t depart(link_id to);

  /// @pre The node has work.
  void arrive(link_id from, uint64_t clock);

  void receive(link_id from, const control_signal& x);

  /// The node behind `link` takes no part, so all that went there is done.
  void forget(link_id link);

  /// Set on the first node once the computation is over.
  const std::optional<work_tally>& verdict() const noexcept { return verdict_; }

protected:
  bool is_idle() const noexcept { return open_work_ == 0; }

  link_id parent() const noexcept { return parent_; }

  const std::vector<link_id>& children() const noexcept { return children_; }

  message_balance balance() const noexcept;

  void send(link_id to, const control_signal& x);

  /// Adds this node's own tally to that of `x`, and sends it.
  void report(link_id to, control_signal x);

  /// Has the first node announce the end. `others` is the tally of all others.
  void announce(work_tally others);

  uint64_t clock_ = 0;

private:
  struct neighbour {
    message_balance balance = 0;
    bool has_been_sent_to = false;
    bool owes_answer = false;
    bool has_been_answered = false;
  };

  virtual void on_idle() = 0;

  virtual void on_message() = 0;

  virtual void on_signal(link_id from, const control_signal& x) = 0;

  void pass_verdict(work_tally all);

  link_id parent_;
  sender send_;
  std::map<link_id, neighbour> neighbours_;
  std::vector<link_id> children_;
  /// The open ledgers, and the answers that are owed.
  size_t open_work_ = 0;
  work_tally own_;
  std::optional<work_tally> verdict_;
};

} // namespace causal::detail
