// What nodes tell each other about computations. docs/formats.md has the bytes.

#pragma once

#include "base/record_codec.hpp"
#include "services/termination/protocol/computation_ledger.hpp"

namespace causal::detail {

/// Travels with each message of a computation that goes to another node.
struct work_piggyback {
  computation_id id;
  termination_algorithm algorithm{};
  /// The sending node's logical clock, which only Huang's algorithm uses.
  uint64_t clock = 0;
};

/// The first field of a control message.
enum class work_message_kind : uint8_t {
  /// Any number of pairs of a `computation_id` and a `work_ack` follow.
  acknowledgements,
  /// A `computation_id` follows, and why it has failed, or an empty text.
  end,
  /// A `computation_id` and a `control_signal` follow.
  signal,
};

/// With weight throwing, lets a node release the weight of messages it sent.
struct work_ack {
  uint64_t messages = 0;
  /// What has been done on account of those messages.
  work_tally done;
};

/// Messages sent less messages received, modulo 2^64.
using message_balance = uint64_t;

/// When a node went idle: its logical clock, and its origin to break a tie.
using idle_time = std::pair<uint64_t, origin_id>;

/// A message between the `counting_detector`s of one computation.
struct control_signal {
  enum class kind : uint8_t {
    /// Replies to the first message on a link, if that has made the replying
    /// node a child of the other in the spanning tree.
    child,
    /// The same from a node that was in the tree before.
    not_child,
    /// Topor's, from a child to its parent.
    token,
    /// Topor's, from a parent to a child: send another token.
    repeat,
    /// Huang's: was the node that went idle at `when` the last?
    request,
    /// Huang's: it was, as far as the nodes behind the sender know.
    agreement,
    /// The computation is over. Travels up the tree to the root.
    terminated,
  };

  kind type{};
  idle_time when{};
  bool is_black = false;
  /// These two are sums over the sender and all nodes behind it in the tree.
  message_balance balance = 0;
  work_tally tally;
};

template <class F>
void list_fields(F& f, work_piggyback& x) {
  f(x.id, at_most(x.algorithm, termination_algorithm::spanning_tree),
    at_most(x.clock, INT64_MAX));
}

template <class F>
void list_fields(F& f, actor_failure& x) {
  f(at_most(x.actor, work_tally::max_text_size),
    at_most(x.reason, work_tally::max_text_size));
}

template <class F>
void list_fields(F& f, work_tally& x) {
  f(x.messages, x.actors, x.control_messages, x.failed_actors,
    at_most(x.failures, work_tally::max_failures));
}

template <class F>
void list_fields(F& f, work_ack& x) {
  f(x.messages, x.done);
}

template <class F>
void list_fields(F& f, control_signal& x) {
  // The balance is unsigned so that sums may wrap, but travels as signed so
  // that a small negative one is short.
  f(at_most(x.type, control_signal::kind::terminated),
    at_most(x.when.first, INT64_MAX), x.when.second, x.is_black,
    as_signed(reinterpret_cast<int64_t&>(x.balance)), x.tally);
}

} // namespace causal::detail
