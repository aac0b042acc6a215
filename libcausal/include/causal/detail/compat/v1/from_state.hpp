#pragma once

#include <caf/all.hpp>

namespace causal {

namespace detail {

/// Maps one of CAF's base types to the same with the mixin.
template <class Base>
struct with_mixin;

template <class State>
struct actor_from_state_t {
  using plain = caf::actor_from_state_t<State>;
  using behavior_type = typename plain::behavior_type;
  using base_type = typename with_mixin<typename plain::base_type>::type;
  using handle_type = typename plain::handle_type;

  template <caf::spawn_options Options, class... Ts>
  static auto do_spawn(caf::actor_system& sys, caf::actor_config& cfg,
                       Ts&&... xs) {
    return sys.spawn_impl<caf::stateful_actor<State, base_type>, Options>(
      cfg, std::forward<Ts>(xs)...);
  }
};

} // namespace detail

/// Like `caf::actor_from_state`. The constructor of `State` may take a
/// `causal::event_based_actor*` or a `causal::pointer<Handle>` first.
template <class State>
inline constexpr detail::actor_from_state_t<State> actor_from_state{};

} // namespace causal
