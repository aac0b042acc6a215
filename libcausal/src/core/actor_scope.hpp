// The send scopes in which a causal actor's code runs.

#pragma once

#include "core/actor_context.hpp"

namespace causal::detail {

/// Credits to the actor what its own code sends.
class actor_scope : public send_scope {
public:
  explicit actor_scope(actor_context& context) noexcept
    : send_scope(&context) {}

  virtual ~actor_scope() = default;

  envelope seal(runtime& to, const caf::mailbox_element& x) override;
};

/// Spans each run of the actor on a thread, and holds its lock.
class activation final : public actor_scope {
public:
  explicit activation(actor_context& context) : actor_scope(context) {
    if (!is_reentrant())
      context.lock();
    start();
  }

  /// @pre This thread holds the lock.
  activation(actor_context& context, std::adopt_lock_t) : actor_scope(context) {
    start();
  }

  ~activation() override {
    auto& context = actor();
    context.work_.finish();
    context.is_initialized_.store(true, std::memory_order_release);
    if (is_reentrant())
      return;
    context.status_.clear();
    context.unlock();
  }

private:
  void start() {
    auto& context = actor();
    context.note_run();
    if (context.is_dormant())
      context.wake();
    if (!context.is_initialized_.load(std::memory_order_relaxed))
      context.status_.set(context.work_.current().key(), {});
  }
};

/// Credits what is sent meanwhile to the exit of another actor.
class exit_notice_scope final : public send_scope {
public:
  exit_notice_scope(actor_context& context, caf::strong_actor_ptr dead) noexcept
    : send_scope(&context), dead_(std::move(dead)) {}

  envelope seal(runtime& to, const caf::mailbox_element&) override;

private:
  caf::strong_actor_ptr dead_;
};

} // namespace causal::detail
