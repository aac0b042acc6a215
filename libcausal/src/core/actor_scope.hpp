// The send scopes in which a causal actor's code runs.

#pragma once

#include "compat/envelope_node.hpp"
#include "core/actor_context.hpp"

namespace causal::detail {

/// Credits to the actor what its own code sends.
class actor_scope : public send_scope {
public:
  explicit actor_scope(actor_context& context,
                       bool is_activation = false) noexcept
    : send_scope(&context, is_activation) {}

  virtual ~actor_scope() = default;

  envelope seal(runtime& to, const caf::mailbox_element& x) override;
};

/// Spans each run of the actor on a thread, and holds its lock.
class activation final : public actor_scope {
public:
  /// Waits for the lock, unless this thread has it.
  explicit activation(actor_context& context)
    : activation(context, lock_once(context)) {}

  /// @pre This thread holds the lock. If it `unlocks`, it does so at the end.
  [[gnu::always_inline]] activation(actor_context& context, bool unlocks)
    : actor_scope(context, true), unlocks_(unlocks) {
    if (context.phase_ != actor_context::phase::has_run
        || !context.is_initialized_.load(std::memory_order_relaxed))
      context.prepare_run();
  }

  [[gnu::always_inline]] ~activation() override {
    auto& context = actor();
    context.work_.finish();
    context.is_initialized_.store(true, std::memory_order_release);
    if (!unlocks_)
      return;
    context.status_.clear();
    context.unlock();
  }

  envelope_node::sharing& bursts() noexcept { return bursts_; }

private:
  static bool lock_once(actor_context& context) noexcept {
    if (is_open_for(context))
      return false;
    context.lock();
    return true;
  }

  bool unlocks_;
  envelope_node::sharing bursts_;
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
