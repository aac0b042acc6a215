#pragma once

#include "services/ordering/group_room.hpp"

namespace causal::detail {

/// Holds this node's rooms, sorts their mail, and carries each event's
/// `group_past` along with its stamp.
class group_service final : public node_service {
public:
  static constexpr size_t max_groups = 1024;

  /// How long a node that shuts down waits for its groups to let it go.
  static constexpr std::chrono::seconds max_farewell{5};

  /// Called once, before the network starts.
  void attach(const std::shared_ptr<network>& net);

  /// Returns null if there are too many. Called on any thread.
  std::shared_ptr<group_room> room_for(runtime& home, const std::string& group);

  void on_up(link_id link, const node_identity& card) override;

  bool on_control_message(link_id from, byte_reader& letter) override;

  void on_down(link_id link, const std::string&) override;

  void on_tick() override { look_for_silence(); }

  void prepare_shutdown() override;

  void on_stop() override;

  void on_outgoing(link_id, envelope& env, const caf::strong_actor_ptr&,
                   const caf::message&, byte_buffer& note) override;

  void on_incoming(link_id, byte_reader& note, envelope& env) override;

private:
  using room_list = std::vector<std::shared_ptr<group_room>>;

  /// @pre The mutex is held.
  room_list rooms() const;

  void look_for_silence();

  network* net_ = nullptr;
  std::weak_ptr<network> weak_net_;
  std::atomic<uint64_t> serials_ = 0;
  std::mutex mutex_;
  std::map<std::string, std::shared_ptr<group_room>> rooms_;
  /// Only the network thread writes these, so it reads without the lock.
  std::map<link_id, node_identity> nodes_;
  std::optional<std::string> silent_node_;
};

} // namespace causal::detail
