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

template <class Base>
inline constexpr bool is_caf_base
  = std::is_same_v<Base, caf::event_based_actor>;

template <class... Sigs>
inline constexpr bool is_caf_base<caf::typed_event_based_actor<Sigs...>> = true;

/// Takes the arguments for which `State` has no constructor, not even a private
/// one. `std::is_constructible` cannot tell those two cases apart.
template <class State>
struct with_catch_all : State {
  using State::State;

  with_catch_all(...);
};

/// Tells whether the state of `Actor` cannot be made from `Ts`, only because
/// the actor lacks the mixin.
template <class Actor, class... Ts>
struct lacks_mixin_for : std::false_type {};

template <class State, class Base, class... Ts>
struct lacks_mixin_for<caf::stateful_actor<State, Base>, Ts...> {
  static constexpr bool value = [] {
    using self = caf::stateful_actor<State, Base>*;
    if constexpr (is_caf_base<Base> && !std::is_final_v<State>)
      return std::conjunction_v<
        std::negation<std::is_constructible<State, Ts...>>,
        std::negation<std::is_constructible<State, self, Ts...>>,
        std::is_constructible<State, typename with_mixin<Base>::type*, Ts...>,
        std::is_constructible<with_catch_all<State>, self, Ts...>>;
    else
      return false;
  }();
};

} // namespace detail

/// Like `caf::actor_from_state`. The constructor of `State` may take a
/// `causal::event_based_actor*` or a `causal::pointer<Handle>` first.
template <class State>
inline constexpr detail::actor_from_state_t<State> actor_from_state{};

} // namespace causal

namespace caf {

/// Turns CAF's pages of errors into one. A spawn finds this overload by
/// argument-dependent lookup, and only where it could not compile anyway.
template <class Actor, class Handle = infer_handle_from_class_t<Actor>,
          class... Ts>
std::enable_if_t<causal::detail::lacks_mixin_for<Actor, Ts&&...>::value, Handle>
make_actor(actor_id, node_id, actor_system*, actor_config&, Ts&&...) {
  // A name keeps compilers from printing the whole type in the error.
  constexpr bool has_mixin = std::is_void_v<Actor>;
  static_assert(has_mixin,
                "this state class needs a causal actor; use "
                "causal::actor_from_state in place of caf::actor_from_state");
  return {};
}

} // namespace caf
