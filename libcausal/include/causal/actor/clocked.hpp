#pragma once

#include "causal/detail/actor/causal_members.hpp"
#include "causal/detail/actor/object_extent.hpp"
#include "causal/detail/compat/hooked.hpp"

#include <type_traits>

namespace caf::io {

class abstract_broker;

} // namespace caf::io

namespace causal {

namespace detail {

template <class T>
inline constexpr bool has_mixin = std::is_base_of_v<tapped<opaque_context>, T>;

} // namespace detail

/// Gives an event-based actor causal time.
///
/// Each message between two actors with this mixin carries a hidden stamp.
/// Handlers, message types and handles stay as they are, and so does all that
/// is exchanged with other actors. The functions that it adds are in
/// `causal_members`. Like the rest of an actor, they are for its own code.
template <class Base>
class clocked : public detail::causal_members<
                  detail::hooked<Base, detail::opaque_context>> {
public:
  static_assert(std::is_base_of_v<caf::scheduled_actor, Base>,
                "causal::clocked needs an event-based actor type");
  static_assert(!std::is_base_of_v<caf::io::abstract_broker, Base>,
                "a broker's I/O handlers would run past the mixin");
  static_assert(!detail::has_mixin<Base>, "this type already has the mixin");

  template <class... Ts>
  explicit clocked(caf::actor_config& cfg, Ts&&... xs)
    : detail::causal_members<detail::hooked<Base, detail::opaque_context>>(
      cfg, std::forward<Ts>(xs)...) {}

  /// @private
  /// CAF constructs each actor in place, and only this call tells its size.
  static void* operator new(size_t size, void* place) noexcept {
    detail::object_extent::first = place;
    detail::object_extent::size = size;
    return place;
  }
};

} // namespace causal
