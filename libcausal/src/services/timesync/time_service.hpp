#pragma once

#include "cluster/network.hpp"
#include "core/runtime.hpp"
#include "services/timesync/protocol/timekeeper.hpp"

#include <set>

namespace causal::detail {

constexpr topic time_topic{3};

/// Drives this node's `timekeeper` on the network thread, where a probe waits
/// for no actor, and steers the node's clock by what it finds.
class time_service final : public node_service, private timekeeper::host {
public:
  /// What the timesync actor asks for.
  struct plan {
    /// The service fills in `is_reference`.
    timekeeper::policy policy;
    /// Empty for this node.
    std::string reference;
    std::function<void(clock_offset)> on_offset;
  };

  /// Called once, before the network starts.
  void attach(runtime& home) { home_ = &home; }

  /// Whether the system has a working timesync actor. For any thread.
  std::atomic<bool> claimed = false;

  /// Without a plan, the node only answers the probes of others.
  void follow(std::optional<plan> x);

  void start_round();

  void on_up(link_id link, const node_identity&) override;

  bool on_control_message(link_id from, byte_reader& message) override {
    return keeper_.receive(from, message);
  }

  void on_down(link_id link, const std::string&) override {
    links_.erase(link);
    keeper_.forget(link);
  }

private:
  bool is_reference() const;

  void send(link_id to, const byte_buffer& message) override {
    home_->net()->send(to, time_topic, message);
  }

  wall_time raw_now() override { return home_->wall_clock().raw_now(); }

  timekeeper::duration uptime() override {
    return std::chrono::steady_clock::now().time_since_epoch();
  }

  timekeeper::duration target() override {
    return home_->wall_clock().correction().target;
  }

  void on_offset(link_id from, clock_offset x) override;

  runtime* home_ = nullptr;
  timekeeper keeper_{*this};
  std::optional<plan> plan_;
  std::set<link_id> links_;
};

} // namespace causal::detail
