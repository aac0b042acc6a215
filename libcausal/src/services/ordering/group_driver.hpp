#pragma once

#include "services/ordering/group_member.hpp"
#include "services/ordering/protocol/group_endpoint.hpp"

#include <condition_variable>
#include <mutex>

namespace causal::detail {

constexpr topic group_topic{7};

/// Drives one group's `group_endpoint` in a real system. Thread-safe.
///
/// It has no thread or mailbox. A member's send runs the endpoint on the spot,
/// under a lock, and so does a control message on the network thread. So no
/// busy actor holds up an acknowledgement, and within a node a message goes
/// straight to the mailboxes.
///
/// Mailboxes are filled after the unlock, where threads can overtake each
/// other. So each delivery is numbered under the lock, and the actor's
/// `reorder_gate` has it handled in that order.
class group_driver final : public std::enable_shared_from_this<group_driver>,
                           private endpoint_host {
public:
  static constexpr std::chrono::milliseconds tick_length{20};

  /// A local member, and how to reach its actor.
  struct recipient {
    std::shared_ptr<group_member> member;
    caf::strong_actor_ptr actor;
    /// The sequence at the actor's `reorder_gate`, and the next number in it.
    sequence_id sequence{};
    uint32_t next_number = 0;
  };

  /// `serials` numbers members and incarnations. It is shared by the node's
  /// drivers, and outlives them.
  group_driver(runtime& home, std::weak_ptr<network> net, std::string name,
               std::atomic<uint64_t>& serials);

  bool is_idle() const;

  // -- for members ------------------------------------------------------------

  local_member_id join(recipient x, bool has_state);

  void leave(local_member_id local_id);

  /// Counts the send at `actor`, unless it is refused.
  caf::error send(const group_member& from, local_member_id local_id,
                  const std::string* to, const std::shared_ptr<caf_payload>& x,
                  actor_context& actor);

  void provide_state(state_request request, std::shared_ptr<caf_payload> state);

  // -- for the service --------------------------------------------------------

  void link_up(const node_identity& node, link_id link);

  void link_down(origin_id node);

  /// Describes a node that is no configured peer and has stopped answering, if
  /// there is one. It may still run the group, so none is founded meanwhile.
  void set_silent_node(std::optional<std::string> loss);

  bool receive(origin_id from, group_packet x);

  /// Has all members leave.
  void remove_all();

  void await_idle(std::chrono::steady_clock::time_point limit);

private:
  class critical_section;

  /// A message that goes into its mailbox once the lock is released.
  struct delivery {
    caf::strong_actor_ptr to;
    sequence_position position;
    /// Brings the stamp, and without `own_content` the message too.
    std::shared_ptr<const caf_payload> payload;
    weight share;
    caf::message own_content;
  };

  /// What waits for the unlock, since it could run an actor's code.
  struct deferred_work {
    std::vector<delivery> deliveries;
    std::vector<caf_payload::actor_references> dropped;
    std::vector<recipient> removed;
  };

  static void put_in_mailbox(delivery& x);

  /// Returns null if the member has gone.
  delivery* queue(local_member_id to);

  /// Has the actor run `job` in order with its messages, and as a receive of
  /// `cause` if that is given.
  void queue_task(local_member_id to, std::function<void(group_member&)> job,
                  const group_message* cause = nullptr);

  void remove(local_member_id local_id);

  /// Has the network thread send what there is, and keeps the ticks coming.
  void schedule();

  void flush();

  void deliver(local_member_id to, const group_message& x) override;

  void announce(local_member_id to, const membership_view& view,
                const view_notice& x) override;

  void ask_for_state(local_member_id donor, state_request request) override;

  void load_state(local_member_id to, const group_message& state) override;

  std::optional<std::string> missing_node() override;

  endpoint_incarnation new_incarnation() override {
    return endpoint_incarnation{++*serials_};
  }

  runtime* home_;
  std::weak_ptr<network> net_;
  std::string name_;
  std::atomic<uint64_t>* serials_;
  mutable std::mutex mutex_;
  std::condition_variable went_idle_;
  group_endpoint endpoint_;
  std::map<local_member_id, recipient> recipients_;
  std::map<origin_id, link_id> links_;
  std::optional<std::string> silent_node_;
  /// Valid within a `critical_section`.
  deferred_work* deferred_ = nullptr;
  /// What the metrics have been told.
  size_t held_back_ = 0;
  bool is_flush_due_ = false;
  bool is_tick_due_ = false;
};

} // namespace causal::detail
