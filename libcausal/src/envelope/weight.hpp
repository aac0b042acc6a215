#pragma once

#include "envelope/work_tally.hpp"

#include <cstdint>
#include <memory>
#include <string>
#include <utility>

namespace causal::detail {

/// Names a computation on all nodes. Zero stands for none.
enum class work_key : uint64_t {};

/// Where the weight of one computation comes from and returns to. It stays
/// valid for as long as any of its weight is out. Called on any thread.
class weight_account {
public:
  /// Lends more weight to a holder that has too little to split.
  virtual uint64_t lend() noexcept = 0;

  /// Takes back `units`, which have carried `messages` handled messages.
  virtual void repay(uint64_t units, uint64_t messages) noexcept = 0;

  /// Some of the work is lost, so the computation will never be whole.
  virtual void fail(const std::string& /*reason*/) {}

  /// Adds to the computation's report.
  virtual void add(const work_tally&) {}

  /// One object for all accounts that a computation has on a node.
  std::shared_ptr<const work_key> identity;

protected:
  ~weight_account() = default;
};

/// A share in a computation, which goes on until all shares have come home.
///
/// Everything that may still cause work holds one: a message, a running
/// handler, a timer, an open request. Shares are whole numbers, so nothing is
/// lost to rounding, and a share goes home when it is destroyed, so nothing is
/// lost with a dropped message or to an exception.
class weight {
public:
  /// A share in no computation.
  weight() noexcept = default;

  explicit weight(weight_account& account) noexcept
    : weight(account, account.lend()) {}

  /// Takes over `units` that `account` has lent.
  weight(weight_account& account, uint64_t units) noexcept
    : account_(&account), units_(units) {}

  weight(weight&& other) noexcept { swap(other); }

  weight& operator=(weight&& other) noexcept {
    weight taken{std::move(other)};
    swap(taken);
    return *this;
  }

  ~weight() {
    if (account_ != nullptr)
      account_->repay(units_, messages_);
  }

  explicit operator bool() const noexcept { return account_ != nullptr; }

  weight_account* account() const noexcept { return account_; }

  work_key key() const noexcept {
    return account_ != nullptr ? *account_->identity : work_key{};
  }

  void add(const work_tally& x) const {
    if (account_ != nullptr)
      account_->add(x);
  }

  void fail(const std::string& reason) const {
    if (account_ != nullptr)
      account_->fail(reason);
  }

  /// Gives away half.
  weight split() noexcept {
    weight half;
    if (account_ != nullptr) {
      if (units_ == 1)
        units_ += account_->lend();
      half.account_ = account_;
      half.units_ = units_ / 2;
      units_ -= half.units_;
    }
    return half;
  }

  /// Notes a handled message for the computation's report.
  void count_message() noexcept {
    if (account_ != nullptr)
      ++messages_;
  }

private:
  void swap(weight& other) noexcept {
    std::swap(account_, other.account_);
    std::swap(units_, other.units_);
    std::swap(messages_, other.messages_);
  }

  weight_account* account_ = nullptr;
  uint64_t units_ = 0;
  uint64_t messages_ = 0;
};

} // namespace causal::detail
