#pragma once

#include "cluster/network.hpp"
#include "services/snapshot/collector.hpp"
#include "services/snapshot/protocol/wave.hpp"
#include "services/snapshot/snapshot_source.hpp"

#include <deque>

namespace causal::detail {

constexpr topic snapshot_topic{0};

class cut_taker;

/// Drives this node's `wave` on the network thread.
///
/// In a system with other nodes, all cuts open here, between two frames. So
/// each message that comes has either come before the cut or finds it open.
class snapshot_service final : public node_service, private wave::host {
public:
  /// Called once, before the network starts.
  void attach(runtime& home);

  /// Makes the source for the snapshot actor `self`. Called in that actor.
  std::unique_ptr<snapshot_source> source_for(caf::actor_addr self,
                                              snapshot_source::client& owner);

  void on_open(link_id link) override { wave_->add_link(link); }

  void on_up(link_id link, const node_identity& card) override;

  bool on_control_message(link_id from, byte_reader& letter) override;

  void on_down(link_id link, const std::string& loss) override;

  void on_tick() override;

  void on_stop() override;

  void on_outgoing(link_id to, envelope& env,
                   const caf::strong_actor_ptr& receiver,
                   const caf::message& content, byte_buffer& note) override;

  void on_incoming(link_id from, byte_reader& note, envelope& env) override;

private:
  class source;

  using clock = std::chrono::steady_clock;

  struct request {
    caf::actor_addr actor;
    snapshot_source::client* client;
    caf::timespan timeout;
    std::shared_ptr<const cut_scope> scope;
    /// Of the first try.
    std::optional<clock::time_point> start;
  };

  struct participant {
    origin_id origin{};
    /// As of the latest cut.
    bool is_member = false;
  };

  /// Starts a wave for the first request, unless one is running.
  void serve();

  /// Has the first request answered with what `make` returns in its actor.
  void answer(std::function<caf::expected<snapshot>()> make);

  void fail_wave(const caf::error& reason);

  caf::error lost(const std::string& loss) const;

  /// Returns a function for other threads. It runs its argument on the network
  /// thread, unless the present cut has been closed by then.
  std::function<void(std::function<void()>)> during_this_cut();

  void tell_taker(std::function<void(cut_taker&)> f);

  void report_drained();

  void report_finished(byte_buffer bytes);

  void send(link_id to, const byte_buffer& letter) override;

  void open_cut(wave::duration timeout) override;

  void seal_cut(wave::serials awaited) override;

  void close_cut() override;

  void on_complete(std::vector<byte_buffer> other_parts) override;

  void on_failed(wave_failure reason) override;

  void on_spoiled() override {}

  runtime* home_ = nullptr;
  network* net_ = nullptr;
  std::optional<wave> wave_;
  /// Any other link has never been of use to a snapshot.
  std::map<link_id, participant> introduced_;
  caf::actor taker_;
  /// Each snapshot actor has at most one in here.
  std::deque<request> requests_;
  /// Null unless a wave is running.
  std::shared_ptr<collector> cut_;
  clock::time_point opened_;
  caf::timespan timeout_{};
  /// The starter's own, which needs no serializing.
  std::shared_ptr<snapshot_part> own_part_;
};

} // namespace causal::detail
