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

/// The ledger of a computation on one node. Lives while any weight is out.
class computation final : public weight_ledger,
                          public std::enable_shared_from_this<computation> {
public:
  /// Called on any thread, each at most once. A failed computation still ends,
  /// and one that has ended fails no more.
  struct callbacks {
    std::function<void(const computation&, const work_tally&)> on_end;
    std::function<void(const computation&, const std::string&)> on_failure;
  };

  /// Use `start`.
  computation(computation_id id, termination_algorithm algorithm,
              callbacks tell)
    : id_(std::move(id)), algorithm_(algorithm), tell_(std::move(tell)) {}

  /// `earlier` is the last ledger that the computation has had on this node.
  static weight start(computation_id id, termination_algorithm algorithm,
                      callbacks tell, const computation* earlier = nullptr);

  /// @pre `share` is in a computation.
  static computation& of(const weight& share) noexcept {
    return static_cast<computation&>(*share.account());
  }

  const computation_id& id() const noexcept { return id_; }

  termination_algorithm algorithm() const noexcept { return algorithm_; }

  bool has_failed() const noexcept { return state_ == state::failed; }

  void add(const work_tally& x) override;

  void fail(const std::string& reason) override;

  /// Whether any of its messages has gone to another node.
  std::atomic<bool> has_spread = false;

  /// Takes a share in another ledger, which gets this one's failure and tally.
  /// The share goes home with this ledger's last.
  /// @pre Only the caller has weight of this ledger.
  void report_to(weight overseer) noexcept { overseer_ = std::move(overseer); }

  weight borrow_from_overseer();

private:
  enum class state : uint8_t { open, ended, failed };

  bool conclude(state how) noexcept {
    auto before = state::open;
    return state_.compare_exchange_strong(before, how);
  }

  void on_termination(uint64_t messages) noexcept override;

  computation_id id_;
  termination_algorithm algorithm_;
  callbacks tell_;
  std::atomic<state> state_ = state::open;
  std::mutex mutex_;
  weight overseer_;
  work_tally tally_;
  std::shared_ptr<computation> self_;
};

} // namespace causal::detail
