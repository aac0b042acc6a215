#pragma once

#include "causal/detail/base/bytes.hpp"
#include "causal/timesync/timesync_algorithm.hpp"
#include "cluster/link.hpp"
#include "services/timesync/protocol/offset.hpp"

#include <map>

namespace causal::detail {

/// One node's part in keeping clocks together. It answers the probes of others,
/// and in each round of its own probes some nodes several times, one probe
/// after the other, and keeps the best.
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
    virtual void send(link_id to, const byte_buffer& letter) = 0;

    /// The uncorrected time.
    virtual wall_time raw_now() = 0;

    /// A time that never steps, from any start.
    virtual duration uptime() = 0;

    /// The correction that this node's clock is heading for.
    virtual duration target() = 0;

    /// `from` has yielded an offset that holds now. It is zero for this node.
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
  bool receive(link_id from, byte_reader& letter);

private:
  enum class kind : uint8_t { probe, answer, verdict };

  struct sample {
    clock_offset offset;
    duration probed_at{};
  };

  struct series {
    uint64_t probe = 0;
    duration probed_at{};
    unsigned answers = 0;
    std::optional<sample> best;
  };

  bool in_group() const noexcept {
    return policy_ && policy_->algorithm == timesync_algorithm::berkeley;
  }

  void probe(link_id to, series& x);

  void take_answer(link_id from, series& x, wall_time arrived,
                   wall_time answered, bool usable);

  /// Widens the error by what the clocks may have drifted since the probe.
  clock_offset aged(const sample& x) const;

  void finish_round();

  host* host_;
  std::optional<policy> policy_;
  std::map<link_id, series> round_;
  uint64_t probes_ = 0;
  /// When the reference of the group first probed this node since its verdict.
  std::map<link_id, duration> probed_by_;
};

} // namespace causal::detail
