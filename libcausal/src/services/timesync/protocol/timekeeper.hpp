#pragma once

#include "base/bytes.hpp"
#include "causal/timesync/timesync_algorithm.hpp"
#include "cluster/link.hpp"
#include "services/timesync/protocol/offset.hpp"

#include <map>

namespace causal::detail {

/// One node's part in clock synchronization, as a pure state machine.
///
/// Every node answers a *probe* with the times at which it came and was
/// answered. In a *round*, a node probes others several times, one probe after
/// the other, and keeps for each the sample with the smallest error.
///
/// - With Cristian's algorithm or NTP's, each node probes the reference node,
///   and the best sample is its offset.
/// - With Berkeley, the reference probes all others, averages their offsets and
///   its own, and sends each an *adjustment*: its offset from that average.
///
/// All offsets are from uncorrected clocks, so that no error feeds back.
class timekeeper {
public:
  using duration = std::chrono::nanoseconds;

  struct policy {
    timesync_algorithm algorithm = timesync_algorithm::ntp;
    /// Whether this node is the one that the others follow or report to.
    bool is_reference = false;
    unsigned samples = 1;
    duration min_transit{};
    duration tolerance{};
    /// How fast two clocks may drift apart, as a fraction.
    double max_drift = 0;
  };

  class host {
  public:
    virtual void send(link_id to, const byte_buffer& message) = 0;

    /// The uncorrected time.
    virtual wall_time raw_now() = 0;

    /// A time that never steps, from any start.
    virtual duration uptime() = 0;

    /// The correction that this node's clock is heading for.
    virtual duration target() = 0;

    /// `from` has yielded an offset that holds now. `from` is zero if this
    /// node has worked it out as the reference.
    virtual void on_offset(link_id from, clock_offset x) = 0;

  protected:
    ~host() = default;
  };

  explicit timekeeper(host& owner) noexcept : host_(&owner) {}

  /// Without a policy, the node only answers.
  void set_policy(std::optional<policy> x);

  /// Ends the last round with what it has got, and probes `nodes`: the
  /// reference, or all if this is the reference of a Berkeley group.
  void start_round(const std::vector<link_id>& nodes);

  void forget(link_id link) { probed_by_.erase(link); }

  /// Returns false for a malformed control message.
  bool receive(link_id from, byte_reader& message);

private:
  enum class kind : uint8_t { probe, answer, adjustment };

  struct sample {
    clock_offset offset;
    duration probed_at{};
  };

  /// The probes of one node in this round.
  struct probe_series {
    /// The number of the unanswered probe, or zero.
    uint64_t probe = 0;
    duration probed_at{};
    unsigned answers = 0;
    std::optional<sample> best;
  };

  bool uses_berkeley() const noexcept {
    return policy_ && policy_->algorithm == timesync_algorithm::berkeley;
  }

  void probe(link_id to, probe_series& x);

  void take_answer(link_id from, probe_series& x, wall_time arrived,
                   wall_time answered, bool usable);

  /// Widens the error by what the clocks may have drifted since the probe.
  clock_offset aged(const sample& x) const;

  void finish_round();

  host* host_;
  std::optional<policy> policy_;
  std::map<link_id, probe_series> round_;
  uint64_t probes_ = 0;
  /// When a Berkeley reference first probed this node since its last
  /// adjustment.
  std::map<link_id, duration> probed_by_;
};

} // namespace causal::detail
