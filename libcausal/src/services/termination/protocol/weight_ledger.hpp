#pragma once

#include "envelope/weight.hpp"

#include <atomic>
#include <cstdint>

namespace causal::detail {

/// Weight throwing within one process: the work is over when all the weight
/// that the ledger has lent is back.
///
/// Weights are whole numbers, so a holder that has too little to split borrows
/// more. Only a holder of weight can borrow, so the outstanding sum never
/// passes through zero while work is left. Each holder has at most one loan's
/// worth, so the sum cannot overflow with fewer than 2^32 holders.
class weight_ledger : public weight_account {
public:
  static constexpr uint64_t default_loan = uint64_t{1} << 32U;

  explicit weight_ledger(uint64_t loan = default_loan) noexcept : loan_(loan) {}

  virtual ~weight_ledger() = default;

  uint64_t lend() noexcept final {
    outstanding_.fetch_add(loan_, std::memory_order_relaxed);
    return loan_;
  }

  /// Borrows for a caller that holds no weight. Returns an empty weight if all
  /// has come back, since a ledger never opens again.
  weight try_borrow() noexcept {
    for (auto outstanding = outstanding_.load(); outstanding != 0;)
      if (outstanding_.compare_exchange_weak(outstanding, outstanding + loan_))
        return {*this, loan_};
    return {};
  }

  void repay(uint64_t units, uint64_t messages) noexcept final {
    if (messages != 0)
      messages_.fetch_add(messages, std::memory_order_relaxed);
    if (outstanding_.fetch_sub(units, std::memory_order_acq_rel) == units)
      on_termination(messages_.load(std::memory_order_relaxed));
  }

private:
  /// Called once, by whoever repays the last weight. May delete the ledger.
  virtual void on_termination(uint64_t messages) noexcept = 0;

  uint64_t loan_;
  std::atomic<uint64_t> outstanding_ = 0;
  std::atomic<uint64_t> messages_ = 0;
};

} // namespace causal::detail
