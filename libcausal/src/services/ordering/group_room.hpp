#pragma once

#include "services/ordering/group_member.hpp"
#include "services/ordering/station.hpp"

#include <condition_variable>
#include <mutex>

namespace causal::detail {

constexpr topic group_topic{7};

/// Drives one group's `station` in a real system. Thread-safe.
///
/// It has no thread or mailbox. A member's send runs the station on the spot,
/// and so does a control message on the network thread. So no busy actor holds
/// up an acknowledgement, and within a node a message goes straight to the
/// mailboxes.
class group_room final : public std::enable_shared_from_this<group_room>,
                         private station::host {
public:
  static constexpr std::chrono::milliseconds tick_length{20};

  struct guest {
    std::shared_ptr<group_member> member;
    caf::strong_actor_ptr actor;
    sequence_id line{};
    uint32_t next_number = 0;
  };

  /// `lives` is shared by the node's rooms, and outlives them.
  group_room(runtime& home, std::weak_ptr<network> net, std::string name,
             std::atomic<uint64_t>& lives);

  bool is_idle() const;

  // -- for members ------------------------------------------------------------

  seat_id join(guest x, bool has_state);

  void leave(seat_id seat);

  /// Counts the send at `actor`, unless it is refused.
  caf::error send(const group_member& from, seat_id seat, const std::string* to,
                  const std::shared_ptr<group_parcel>& x, actor_context& actor);

  void give(gift_order order, std::shared_ptr<group_parcel> state);

  // -- for the service --------------------------------------------------------

  void link_up(const node_identity& node, link_id link);

  void link_down(origin_id node);

  /// A node that is no peer, and has paused, may yet run the group.
  void set_silent_node(std::optional<std::string> loss);

  bool receive(origin_id from, group_packet x);

  /// Has all members leave.
  void dismiss();

  void await_idle(std::chrono::steady_clock::time_point limit);

private:
  class turn;

  /// A message that goes into its mailbox once the lock is released.
  struct delivery {
    caf::strong_actor_ptr to;
    sequence_position place;
    /// Brings the stamp, and without `own_content` the message too.
    std::shared_ptr<const group_parcel> parcel;
    weight share;
    caf::message own_content;
  };

  /// What waits for the end of a turn.
  struct aftermath {
    std::vector<delivery> deliveries;
    std::vector<group_parcel::holdings> dropped;
    std::vector<guest> gone;
  };

  static void hand_over(delivery& x);

  /// Returns null if the member has gone.
  delivery* queue(seat_id to);

  void queue_errand(seat_id to, std::function<void(group_member&)> errand,
                    const group_message* cause = nullptr);

  void remove(seat_id seat);

  /// Has the network thread send what there is, and keeps the ticks coming.
  void schedule();

  void flush();

  void deliver(seat_id to, const group_message& x) override;

  void announce(seat_id to, const roll& view, const group_news& x) override;

  void ask_for_state(seat_id donor, gift_order order) override;

  void load_state(seat_id to, const group_message& state) override;

  std::optional<std::string> missing_node() override;

  station_life new_life() override { return station_life{++*lives_}; }

  runtime* home_;
  std::weak_ptr<network> net_;
  std::string name_;
  std::atomic<uint64_t>* lives_;
  mutable std::mutex mutex_;
  std::condition_variable went_idle_;
  station station_;
  std::map<seat_id, guest> guests_;
  std::map<origin_id, link_id> links_;
  std::optional<std::string> silent_node_;
  aftermath* aftermath_ = nullptr;
  /// What the metrics have been told.
  size_t held_back_ = 0;
  bool is_flush_due_ = false;
  bool is_tick_due_ = false;
};

} // namespace causal::detail
