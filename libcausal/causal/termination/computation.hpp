#pragma once

#include "causal/clock/actor_uid.hpp"
#include "causal/termination/weight_ledger.hpp"

#include <functional>
#include <memory>

namespace causal::detail {

/// Names a computation on all nodes: the node that began it, and a number.
using computation_id = std::pair<origin_id, uint64_t>;

/// The ledger of a computation on one node. Lives while any weight is out.
class computation final : public weight_ledger,
                          public std::enable_shared_from_this<computation> {
public:
  /// Called on any thread, each at most once. A failed computation still ends,
  /// and one that has ended fails no more.
  struct callbacks {
    std::function<void(const computation&, uint64_t messages)> on_end;
    std::function<void(const computation&, const std::string&)> on_failure;
  };

  /// Use `start`.
  computation(computation_id id, callbacks tell)
    : id_(std::move(id)), tell_(std::move(tell)) {}

  static weight start(computation_id id, callbacks tell) {
    auto ledger = std::make_shared<computation>(id, std::move(tell));
    ledger->self_ = ledger;
    return weight{*ledger};
  }

  /// @pre `share` is in a computation.
  static computation& of(const weight& share) noexcept {
    return static_cast<computation&>(*share.account());
  }

  const computation_id& id() const noexcept { return id_; }

  bool has_failed() const noexcept { return state_ == state::failed; }

  void fail(const std::string& reason) override {
    if (conclude(state::failed))
      tell_.on_failure(*this, reason);
  }

  /// Whether any of its messages has gone to another node.
  std::atomic<bool> has_spread = false;

private:
  enum class state : uint8_t { open, ended, failed };

  bool conclude(state how) noexcept {
    auto before = state::open;
    return state_.compare_exchange_strong(before, how);
  }

  void on_termination(uint64_t messages) noexcept override {
    auto last_owner = std::move(self_);
    conclude(state::ended);
    tell_.on_end(*this, messages);
  }

  computation_id id_;
  callbacks tell_;
  std::atomic<state> state_ = state::open;
  std::shared_ptr<computation> self_;
};

} // namespace causal::detail
