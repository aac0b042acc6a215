#pragma once

#include "causal/clock/bytes.hpp"
#include "causal/cluster/link.hpp"
#include "causal/termination/computation.hpp"

#include <map>

namespace causal::detail {

/// Follows computations from node to node.
///
/// Weight cannot simply travel: its home may have no route from the node where
/// it ends up, and would not know which nodes to miss. So the weight of a
/// message stays with the sending node until the message is acknowledged. A
/// node that already works on the computation acknowledges at once. One that
/// does not opens a ledger of its own, and acknowledges when that is settled
/// (Dijkstra and Scholten).
///
/// A computation needs each node that it has reached until it is over, since a
/// promise there may be all that a request waits for. Its end, good or bad,
/// follows its messages along the links that they took.
class remote_work {
public:
  class host {
  public:
    virtual void send(link_id to, const byte_buffer& letter) = 0;

    /// Runs `task` later, in order with other tasks. Called on any thread.
    virtual void post(std::function<void(remote_work&)> task) = 0;

    virtual ~host() = default;
  };

  /// The most computations that one node follows at once.
  static constexpr size_t max_computations = size_t{1} << 20U;

  explicit remote_work(std::shared_ptr<host> owner) : host_(std::move(owner)) {}

  /// A message with `share` leaves. Says in `note` what `arrive` needs.
  void depart(link_id to, weight& share, byte_buffer& note);

  /// Returns the weight for a message that has come.
  weight arrive(link_id from, byte_reader& note);

  /// Returns false for a malformed letter.
  bool receive(link_id from, byte_reader& letter);

  /// Fails all that has taken `link`. Without a `loss`, the other node does not
  /// take part, and all that went there counts as done.
  void lose(link_id link, const std::string& loss);

  /// Forgets a computation on all nodes. `failure` is empty if it is over.
  void end(const computation_id& id, const std::string& failure);

  size_t size() const noexcept { return computations_.size(); }

private:
  enum class kind : uint8_t { acknowledgements, end };

  struct route {
    uint64_t unacknowledged = 0;
    /// Held while that is above zero.
    weight pledge;
  };

  struct visitor {
    /// The latest ledger of the computation on this node.
    std::shared_ptr<computation> ledger;
    std::map<link_id, route> routes;
  };

  struct receipt {
    uint64_t messages = 0;
    /// What causal actors have handled on account of those messages.
    uint64_t handled = 0;
  };

  weight open_ledger(const computation_id& id, link_id parent);

  void acknowledge(link_id to, const computation_id& id, uint64_t handled);

  void send_acknowledgements();

  void settle(link_id from, const computation_id& id, receipt x);

  /// Ends a computation that has gone over the limit. Returns whether it has.
  bool refuse_if_full(const computation_id& id);

  std::shared_ptr<host> host_;
  std::map<computation_id, visitor> computations_;
  std::map<link_id, std::map<computation_id, receipt>> owed_;
};

} // namespace causal::detail
