#pragma once

#include "causal/detail/compat/v0/state_codec.hpp"
#include "compat/v0/without_proxies.hpp"

#include <caf/actor_system.hpp>

namespace causal::detail {

/// A base class, so that it exists before the inspector that uses it.
struct wrapper_context {
  explicit wrapper_context(caf::actor_system& sys) : unit(sys) {}

  without_proxies unit;
};

/// A `forwarding_inspector` that reads the handles of other nodes as null.
template <class Base, class Binary, class Observer = no_observer>
class binary_wrapper : private wrapper_context,
                       public forwarding_inspector<Base, Binary, Observer> {
public:
  template <class Bytes>
  binary_wrapper(caf::actor_system& sys, Bytes& bytes)
    : wrapper_context(sys),
      binary_wrapper::forwarding_inspector(&unit, bytes) {}
};

} // namespace causal::detail
