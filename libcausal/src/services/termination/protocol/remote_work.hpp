#pragma once

#include "services/termination/protocol/computation_ledger.hpp"
#include "services/termination/protocol/counting_detector.hpp"

#include <chrono>

namespace causal::detail {

/// Detects the termination of computations that spread over several nodes. Each
/// node has one of these, for all computations that have reached it.
///
/// Weight never leaves its node. The node that began the computation may have
/// no route from where the weight ends up, and would not know the loss of which
/// nodes matters. So each node has a `computation_ledger` of its own while it
/// has work of a computation, and a message to another node carries only a
/// `work_piggyback`. The nodes then use one of three algorithms.
///
/// With weight throwing, the sending node retains a message's weight until the
/// message is acknowledged (Dijkstra and Scholten). A message that opens a
/// ledger is acknowledged when that ledger closes, and any other in a moment.
/// So the ledger of the first node closes last.
///
/// With Huang's and Topor's algorithms, a node is idle while it has no open
/// ledger, and a `counting_detector` finds out when all nodes are.
///
/// Until a computation is over, it fails with the loss of any node that it has
/// reached, even an idle one: a promise there may be all that a request waits
/// for. Its end or failure is passed along each link that its messages took,
/// and each node then forgets it.
///
/// All but `begin` is called on one thread, which also runs the host's tasks.
class remote_work {
public:
  using task = std::function<void(remote_work&)>;

  class host {
  public:
    virtual void send(link_id to, const byte_buffer& message) = 0;

    /// Runs `x` later, in order with other tasks. Called on any thread.
    virtual void post(task x) = 0;

    /// Runs `x` after a delay, in which acknowledgements may pile up.
    virtual void post_after(std::chrono::microseconds, task x) {
      post(std::move(x));
    }

    virtual ~host() = default;
  };

  /// The most computations that one node follows at once.
  static constexpr size_t max_computations = size_t{1} << 20U;

  remote_work(std::shared_ptr<host> driver, origin_id self)
    : host_(std::move(driver)), self_(self) {}

  /// Returns the first weight of a new computation, whose end on all nodes goes
  /// to `listener`. `driver` is null without other nodes. Called on any thread.
  static weight begin(const std::shared_ptr<host>& driver,
                      const computation_id& id, termination_algorithm algorithm,
                      computation_ledger::callbacks listener);

  /// A message with `share` leaves. Writes to `piggyback` what `arrive` needs.
  void depart(link_id to, weight& share, byte_buffer& piggyback);

  /// Returns the weight for a message that has come.
  weight arrive(link_id from, byte_reader& piggyback);

  /// Returns false for a malformed control message.
  bool receive(link_id from, byte_reader& message);

  /// Fails each computation that has used `link`, with the reason `loss`. If
  /// that is empty, the other node merely lacks the plugin, and all messages
  /// that went there count as done.
  void lose(link_id link, const std::string& loss);

  /// The number of computations that this node follows.
  size_t size() const noexcept { return computations_.size(); }

private:
  using kind = work_message_kind;

  /// A link that messages of a computation have taken, in either direction.
  struct link_state {
    uint64_t unacknowledged = 0;
    /// Keeps the ledger open while any message is unacknowledged.
    weight retained;
  };

  struct tracked_computation {
    /// The latest ledger of the computation on this node.
    std::shared_ptr<computation_ledger> ledger;
    std::map<link_id, link_state> links;
    uint64_t arrivals = 0;
    /// Null for weight throwing.
    std::unique_ptr<counting_detector> detector;
    /// On the first node, holds the report back until `detector` has its
    /// result.
    weight report_share;
  };

  /// Forgets a computation on all nodes. `failure` is empty if it is over.
  void end(const computation_id& id, const std::string& failure);

  weight open_ledger(const computation_id& id, termination_algorithm algorithm,
                     tracked_computation& entry, link_id parent);

  /// Fails `id` and returns true if the node is above `max_computations`.
  bool refuse_if_full(const computation_id& id);

  // -- weight throwing --------------------------------------------------------

  void acknowledge(link_id to, const computation_id& id,
                   const work_tally& done);

  void send_acknowledgements();

  void on_acknowledgement(link_id from, const computation_id& id, work_ack x);

  // -- Huang's and Topor's algorithms -----------------------------------------

  std::unique_ptr<counting_detector>
  make_detector(const computation_id& id, termination_algorithm algorithm,
                link_id parent);

  /// Calls `f` with the computation's detector, if any, and ends the
  /// computation if the detector then has a result.
  void with_detector(const computation_id& id,
                     const std::function<void(counting_detector&)>& f);

  void on_ledger_closed(const computation_id& id, const work_tally& done);

  std::shared_ptr<host> host_;
  origin_id self_;
  std::map<computation_id, tracked_computation> computations_;
  std::map<link_id, std::map<computation_id, work_ack>> pending_acks_;
  /// Whether a call of `send_acknowledgements` is already scheduled by `post`,
  /// and by `post_after`.
  bool is_due_now_ = false;
  bool is_due_soon_ = false;
};

} // namespace causal::detail
