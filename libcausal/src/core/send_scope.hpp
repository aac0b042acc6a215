#pragma once

#include "causal/detail/base/one_copy.hpp"
#include "envelope/envelope.hpp"

#include <caf/fwd.hpp>

#include <utility>

namespace causal::detail {

class actor_context;
class runtime;

/// Says who is sending on this thread, for as long as it exists.
///
/// CAF delivers a local message by calling the receiver on the sender's thread,
/// but the message does not say who that is: it may be anonymous or delegated.
/// Scopes nest, since one actor's code can run in the midst of another's.
class send_scope {
public:
  send_scope(const send_scope&) = delete;

  send_scope& operator=(const send_scope&) = delete;

  static send_scope* innermost() noexcept { return innermost_; }

  /// The causal actor whose code runs on this thread, if any.
  static actor_context* running() noexcept {
    return innermost_ != nullptr ? innermost_->actor_ : nullptr;
  }

  /// Tells whether any scope on this thread is that of `actor`.
  static bool is_open_for(const actor_context& actor) noexcept {
    auto* x = innermost_;
    while (x != nullptr && x->actor_ != &actor)
      x = x->outer_;
    return x != nullptr;
  }

  /// @pre It is the scope of an actor.
  actor_context& actor() const noexcept { return *actor_; }

  send_scope* outer() const noexcept { return outer_; }

  bool is_activation() const noexcept { return is_activation_; }

  /// Makes the envelope of `x`, which is about to reach a causal actor or a
  /// proxy in the system `to`.
  virtual envelope seal(runtime& to, const caf::mailbox_element& x) = 0;

protected:
  explicit send_scope(actor_context* actor, bool is_activation = false) noexcept
    : actor_(actor),
      outer_(std::exchange(innermost_, this)),
      is_activation_(is_activation) {}

  ~send_scope() { innermost_ = outer_; }

private:
  CAUSAL_ONE_COPY static inline thread_local send_scope* innermost_ = nullptr;

  actor_context* actor_;
  send_scope* outer_;
  bool is_activation_;
};

/// Makes inputs from outside of what is sent meanwhile.
class outside_scope final : public send_scope {
public:
  outside_scope() noexcept : send_scope(nullptr) {}

  envelope seal(runtime&, const caf::mailbox_element&) override { return {}; }
};

/// Delivers one message that no running actor sends: a timer's, another node's,
/// or the first of a computation. An actor pool may make several of it.
class delivery_scope final : public send_scope {
public:
  /// If `original` is counted, then in `home`.
  delivery_scope(envelope& original, runtime& home,
                 bool is_response = false) noexcept
    : send_scope(nullptr),
      original_(&original),
      home_(&home),
      is_response_(is_response) {}

  envelope seal(runtime& to, const caf::mailbox_element& x) override;

  /// Tells whether a causal actor or a proxy has got the message.
  bool delivered() const noexcept { return delivered_; }

private:
  envelope* original_;
  runtime* home_;
  bool is_response_;
  bool delivered_ = false;
};

} // namespace causal::detail
