#pragma once

#include "causal/clock/actor_uid.hpp"
#include "causal/termination/termination_algorithm.hpp"
#include "services/termination/protocol/weight_ledger.hpp"

#include <functional>
#include <memory>
#include <mutex>

namespace causal::detail {

/// Names a computation on all nodes: the node that began it, and a number.
using computation_id = std::pair<origin_id, uint64_t>;

/// Origins are random, so two computations do not share a key.
constexpr work_key key_of(const computation_id& id) noexcept {
  return work_key{static_cast<uint64_t>(id.first) + id.second};
}

/// The weight of one computation on one node, with its tally and whether it has
/// failed. Keeps itself alive while any weight is out.
///
/// A ledger closes when the node runs out of the computation's work. If more
/// work comes from another node afterwards, that opens a new ledger.
class computation_ledger final
  : public weight_ledger,
    public std::enable_shared_from_this<computation_ledger> {
public:
  /// Called on any thread, each at most once. `on_end` is called when the last
  /// weight is back, even after a failure. `on_failure` never follows an end.
  struct callbacks {
    std::function<void(const computation_ledger&, const work_tally&)> on_end;
    std::function<void(const computation_ledger&, const std::string&)>
      on_failure;
  };

  /// Use `start`.
  computation_ledger(computation_id id, termination_algorithm algorithm,
                     callbacks listener)
    : id_(std::move(id)),
      algorithm_(algorithm),
      listener_(std::move(listener)) {}

  /// Opens a ledger, and returns its first weight. `earlier` is the last ledger
  /// that the computation has had on this node.
  static weight start(computation_id id, termination_algorithm algorithm,
                      callbacks listener,
                      const computation_ledger* earlier = nullptr);

  /// @pre `share` is in a computation.
  static computation_ledger& of(const weight& share) noexcept {
    return static_cast<computation_ledger&>(*share.account());
  }

  const computation_id& id() const noexcept { return id_; }

  termination_algorithm algorithm() const noexcept { return algorithm_; }

  bool has_failed() const noexcept { return state_ == state::failed; }

  void add(const work_tally& x) override;

  void fail(const std::string& reason) override;

  /// Whether any of the computation's messages has gone to another node.
  std::atomic<bool> has_spread = false;

  /// Keeps a share in another ledger open until this one closes. The other
  /// ledger gets this one's failure and tally.
  /// @pre Only the caller has weight of this ledger.
  void report_to(weight report_share) noexcept {
    report_share_ = std::move(report_share);
  }

  /// Returns a share in the ledger of `report_to`, which then outlasts this
  /// one.
  weight split_report_share();

private:
  enum class state : uint8_t { open, ended, failed };

  /// Returns false if the ledger has ended or failed before.
  bool conclude(state how) noexcept {
    auto before = state::open;
    return state_.compare_exchange_strong(before, how);
  }

  void on_termination(uint64_t messages) noexcept override;

  computation_id id_;
  termination_algorithm algorithm_;
  callbacks listener_;
  std::atomic<state> state_ = state::open;
  std::mutex mutex_;
  weight report_share_;
  work_tally tally_;
  std::shared_ptr<computation_ledger> self_;
};

} // namespace causal::detail
