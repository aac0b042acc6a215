#pragma once

#include "envelope/envelope.hpp"

#include <caf/abstract_actor.hpp>
#include <caf/actor_control_block.hpp>

#include <optional>

namespace causal::detail {

/// A base of each proxy that carries envelopes to another node.
class remote_actor {
public:
  /// Returns null unless `x` is such a proxy.
  static remote_actor* of(const caf::strong_actor_ptr& x) noexcept {
    return x ? dynamic_cast<remote_actor*>(x->get()) : nullptr;
  }

  /// A timer has been set for the actor, so snapshots need a link to its node.
  virtual void expect_mail() = 0;

  /// What the news of the actor's exit has carried, without its weight.
  /// Fixed, and read on other threads, once the proxy has ended.
  std::optional<envelope> exit_envelope;

protected:
  ~remote_actor() = default;
};

} // namespace causal::detail
