#pragma once

// CAF's actor types, with the mixin.

#include "causal/actor/clocked.hpp"
#include "causal/actor/pointer_view.hpp"
#include "causal/detail/compat/from_state.hpp"
#include "causal/detail/compat/spawn_inactive.hpp"

namespace causal {

class event_based_actor : public clocked<caf::event_based_actor> {
public:
  using clocked::clocked;
};

template <class... Sigs>
class typed_event_based_actor
  : public clocked<caf::typed_event_based_actor<Sigs...>> {
public:
  using clocked<caf::typed_event_based_actor<Sigs...>>::clocked;
};

namespace detail {

template <class Base>
struct with_mixin {
  using type = std::conditional_t<has_mixin<Base>, Base, clocked<Base>>;
};

template <>
struct with_mixin<caf::event_based_actor> {
  using type = event_based_actor;
};

template <class... Sigs>
struct with_mixin<caf::typed_event_based_actor<Sigs...>> {
  using type = typed_event_based_actor<Sigs...>;
};

} // namespace detail

/// `Base` may be given with or without the mixin.
template <class State, class Base = event_based_actor>
using stateful_actor
  = caf::stateful_actor<State, typename detail::with_mixin<Base>::type>;

/// In place of `Handle::base`.
template <class Handle>
using base = typename detail::with_mixin<typename Handle::base>::type;

/// In place of `Handle::pointer`.
template <class Handle>
using pointer = base<Handle>*;

/// In place of `Handle::stateful_pointer<State>`.
template <class Handle, class State>
using stateful_pointer = stateful_actor<State, base<Handle>>*;

} // namespace causal
