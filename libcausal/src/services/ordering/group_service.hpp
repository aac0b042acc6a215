#pragma once

#include "services/ordering/group_driver.hpp"

namespace causal::detail {

/// Holds a driver for each of this node's groups, and routes control messages
/// to them. It also piggybacks the sender's `group_past` on each stamped
/// message that goes to another node.
class group_service final : public node_service {
public:
  static constexpr size_t max_groups = 1024;

  /// How long a node that shuts down waits for its groups to let it go.
  static constexpr std::chrono::seconds max_shutdown_wait{5};

  /// Called once, before the network starts.
  void attach(const std::shared_ptr<network>& net);

  /// Returns null if there are too many. Called on any thread.
  std::shared_ptr<group_driver> driver_for(runtime& home,
                                           const std::string& group);

  void on_up(link_id link, const node_identity& identity) override;

  bool on_control_message(link_id from, byte_reader& in) override {
    return receive(from, in, {});
  }

  bool on_bulk_message(link_id from, bulk_message&& message) override;

  void on_down(link_id link, const std::string&) override;

  void on_tick() override { update_silent_node(); }

  void prepare_shutdown() override;

  void on_stop() override;

  void on_outgoing(link_id, envelope& env, const caf::strong_actor_ptr&,
                   const caf::message&, byte_buffer& piggyback) override;

  void on_incoming(link_id, byte_reader& piggyback, envelope& env) override;

private:
  using driver_list = std::vector<std::shared_ptr<group_driver>>;

  /// Takes a packet, and the state that it brings, if any.
  bool receive(link_id from, byte_reader& in, bulk_message packed_state);

  /// @pre The mutex is held.
  driver_list drivers() const;

  /// See `group_driver::set_silent_node`.
  void update_silent_node();

  network* net_ = nullptr;
  std::weak_ptr<network> weak_net_;
  std::atomic<uint64_t> serials_ = 0;
  std::mutex mutex_;
  std::map<std::string, std::shared_ptr<group_driver>> drivers_;
  /// Only the network thread writes these, so it reads without the lock.
  std::map<link_id, node_identity> nodes_;
  std::optional<std::string> silent_node_;
};

} // namespace causal::detail
