#pragma once

#include "services/termination/protocol/computation.hpp"
#include "services/termination/protocol/counting_detector.hpp"

#include <chrono>

namespace causal::detail {

/// Follows computations from node to node.
///
/// Weight cannot simply travel: its home may have no route from the node where
/// it ends up, and would not know which nodes to miss. So each node has a
/// ledger of its own while it works on a computation.
///
/// With weight throwing, the weight of a message stays with the sending node
/// until the message is acknowledged. A node that already has a ledger does
/// that in a moment, and another when its new ledger is settled (Dijkstra and
/// Scholten). With the other algorithms, a settled ledger makes the node idle
/// for its `counting_detector`.
///
/// A computation needs each node that it has reached until it is over, since a
/// promise there may be all that a request waits for. Its end, good or bad,
/// follows its messages along the links that they took.
class remote_work {
public:
  using task = std::function<void(remote_work&)>;

  class host {
  public:
    virtual void send(link_id to, const byte_buffer& letter) = 0;

    /// Runs `x` later, in order with other tasks. Called on any thread.
    virtual void post(task x) = 0;

    /// Runs `x` after a delay, in which more work for it may gather.
    virtual void post_after(std::chrono::microseconds, task x) {
      post(std::move(x));
    }

    virtual ~host() = default;
  };

  /// The most computations that one node follows at once.
  static constexpr size_t max_computations = size_t{1} << 20U;

  remote_work(std::shared_ptr<host> owner, origin_id self)
    : host_(std::move(owner)), self_(self) {}

  /// Returns the first weight of a new computation, whose end on all nodes goes
  /// to `tell`. `owner` is null without other nodes. Called on any thread.
  static weight begin(const std::shared_ptr<host>& owner,
                      const computation_id& id, termination_algorithm algorithm,
                      computation::callbacks tell);

  /// A message with `share` leaves. Says in `note` what `arrive` needs.
  void depart(link_id to, weight& share, byte_buffer& note);

  /// Returns the weight for a message that has come.
  weight arrive(link_id from, byte_reader& note);

  /// Returns false for a malformed control message.
  bool receive(link_id from, byte_reader& letter);

  /// Fails all that has taken `link`. Without a `loss`, the other node does not
  /// take part, and all that went there counts as done.
  void lose(link_id link, const std::string& loss);

  size_t size() const noexcept { return computations_.size(); }

private:
  enum class kind : uint8_t { acknowledgements, end, signal };

  struct route {
    uint64_t unacknowledged = 0;
    /// Held while that is above zero.
    weight pledge;
  };

  struct visitor {
    /// The latest ledger of the computation on this node.
    std::shared_ptr<computation> ledger;
    std::map<link_id, route> routes;
    uint64_t arrivals = 0;
    /// Null for weight throwing.
    std::unique_ptr<counting_detector> detector;
    /// On the first node, holds the report back until the detector's verdict.
    weight anchor;
  };

  struct receipt {
    uint64_t messages = 0;
    /// What has been done on account of those messages.
    work_tally done;
  };

  /// Forgets a computation on all nodes. `failure` is empty if it is over.
  void end(const computation_id& id, const std::string& failure);

  weight open_ledger(const computation_id& id, termination_algorithm algorithm,
                     visitor& entry, link_id parent);

  /// Ends a computation that has gone over the limit. Returns whether it has.
  bool refuse_if_full(const computation_id& id);

  // -- weight throwing --------------------------------------------------------

  void acknowledge(link_id to, const computation_id& id,
                   const work_tally& done);

  void send_acknowledgements();

  void settle(link_id from, const computation_id& id, receipt x);

  // -- the other algorithms ---------------------------------------------------

  std::unique_ptr<counting_detector>
  make_detector(const computation_id& id, termination_algorithm algorithm,
                link_id parent);

  /// Calls `f` with the computation's detector, if any, and acts on a verdict.
  void drive(const computation_id& id,
             const std::function<void(counting_detector&)>& f);

  void rest(const computation_id& id, const work_tally& done);

  std::shared_ptr<host> host_;
  origin_id self_;
  std::map<computation_id, visitor> computations_;
  std::map<link_id, std::map<computation_id, receipt>> owed_;
  /// Whether `send_acknowledgements` is due by `post`, and by `post_after`.
  bool is_due_now_ = false;
  bool is_due_soon_ = false;
};

} // namespace causal::detail
