#pragma once

#include "envelope/weight.hpp"

#include <atomic>
#include <cstdint>

namespace causal::detail {

/// Decides when one computation is over: when all the weight that it has lent
/// is back.
///
/// Only a holder of weight can borrow, so the debt never passes through zero
/// while work is left. Each holder has at most one loan's worth, so the sum
/// cannot overflow with fewer than 2^32 holders.
class weight_ledger : public weight_account {
public:
  static constexpr uint64_t default_loan = uint64_t{1} << 32U;

  explicit weight_ledger(uint64_t loan = default_loan) noexcept : loan_(loan) {}

  virtual ~weight_ledger() = default;

  uint64_t lend() noexcept final {
    debt_.fetch_add(loan_, std::memory_order_relaxed);
    return loan_;
  }

  /// For one who holds no weight. Yields none once the computation is over.
  weight try_borrow() noexcept {
    for (auto debt = debt_.load(); debt != 0;)
      if (debt_.compare_exchange_weak(debt, debt + loan_))
        return {*this, loan_};
    return {};
  }

  void repay(uint64_t units, uint64_t messages) noexcept final {
    if (messages != 0)
      messages_.fetch_add(messages, std::memory_order_relaxed);
    if (debt_.fetch_sub(units, std::memory_order_acq_rel) == units)
      on_termination(messages_.load(std::memory_order_relaxed));
  }

private:
  /// Called once, by whoever repays the last weight. May delete the ledger.
  virtual void on_termination(uint64_t messages) noexcept = 0;

  uint64_t loan_;
  std::atomic<uint64_t> debt_ = 0;
  std::atomic<uint64_t> messages_ = 0;
};

} // namespace causal::detail
