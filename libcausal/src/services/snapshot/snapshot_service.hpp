#pragma once

#include "cluster/network.hpp"
#include "services/snapshot/collector.hpp"
#include "services/snapshot/protocol/wave.hpp"
#include "services/snapshot/snapshot_source.hpp"

#include <deque>

namespace causal::detail {

constexpr topic snapshot_topic{0};

class cut_worker;

/// Drives this node's `wave` on the network thread.
///
/// In a system with other nodes, every cut is opened on that thread, between
/// two incoming frames. So a message from another node either arrives before
/// the cut or finds it open. The slow work is left to a `cut_worker`.
class snapshot_service final : public node_service, private wave::host {
public:
  /// Called once, before the network starts.
  void attach(runtime& home);

  /// Makes the source for the snapshot actor `self`. Called in that actor.
  std::unique_ptr<snapshot_source> source_for(caf::actor_addr self,
                                              snapshot_source::client& owner);

  void on_open(link_id link) override { wave_->add_link(link); }

  void on_up(link_id link, const node_identity& identity) override;

  bool on_control_message(link_id from, byte_reader& message) override;

  bool on_bulk_message(link_id from, bulk_message&& message) override;

  void on_bulk_progress(link_id link) override;

  void on_down(link_id link, const std::string& loss) override;

  void on_tick() override;

  void on_stop() override;

  void on_outgoing(link_id to, envelope& env,
                   const caf::strong_actor_ptr& receiver,
                   const caf::message& content,
                   byte_buffer& piggyback) override;

  void on_incoming(link_id from, byte_reader& piggyback,
                   envelope& env) override;

private:
  class source;

  using clock = std::chrono::steady_clock;

  struct request {
    caf::actor_addr actor;
    snapshot_source::client* client;
    caf::timespan timeout;
    /// Whether the application has chosen `timeout`. If not, it only limits how
    /// long the reports may stand still.
    bool is_strict = true;
    std::shared_ptr<const cut_scope> scope;
    /// When its first wave started. An aborted wave does not reset the timeout.
    std::optional<clock::time_point> start;
    /// Those that existed when it was made, to which the parts may refer.
    baseline_map bases;
  };

  /// The node at the other end of a link.
  struct participant {
    origin_id origin{};
    /// A refused node fails the running wave, but has taken part in no snapshot
    /// of this run. So the end of its link is neither a crash nor a break.
    bool is_refused = false;
    /// Whether it was among the configured peers at the latest cut.
    bool is_member = false;
  };

  /// Starts a wave for the first request, unless one is running.
  void serve();

  /// Answers the first request. `make` runs in the actor that has asked.
  void answer(std::function<caf::expected<snapshot>()> make);

  void fail_wave(const caf::error& reason);

  caf::error lost(const std::string& loss) const;

  /// Returns a function for other threads. It runs its argument on the network
  /// thread, unless the present cut has been closed by then.
  std::function<void(std::function<void()>)> during_this_cut();

  void run_in_worker(std::function<void(cut_worker&)> f);

  void report_drained();

  /// Fails the wave if it has taken too long.
  void check_deadline();

  void send(link_id to, const byte_buffer& message) override;

  void send_report(link_id to, bulk_message report) override;

  void on_progress() override { progressed_ = clock::now(); }

  void open_cut(wave::duration timeout) override;

  void seal_cut(wave::serials awaited) override;

  void close_cut() override;

  void on_complete(std::vector<bulk_message> other_parts) override;

  void on_failed(wave_failure reason) override;

  runtime* home_ = nullptr;
  network* net_ = nullptr;
  std::optional<wave> wave_;
  /// The links whose handshake is done. Any other has carried no actor's
  /// message, so a snapshot can do without it.
  std::map<link_id, participant> participants_;
  caf::actor worker_;
  /// Each snapshot actor has at most one in here.
  std::deque<request> requests_;
  received_baselines baselines_;
  /// Null unless a wave is running.
  std::shared_ptr<collector> cut_;
  clock::time_point opened_;
  /// When the cut was opened, or a report was last known to advance.
  clock::time_point progressed_;
  caf::timespan timeout_{};
  /// This node's part if it is the starter, which needs no serializing.
  std::shared_ptr<snapshot_part> own_part_;
};

} // namespace causal::detail
