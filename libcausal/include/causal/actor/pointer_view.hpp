#pragma once

#include "causal/actor/clocked.hpp"
#include "causal/detail/compat/typed_view.hpp"

#include <cstddef>
#include <type_traits>

namespace causal {

namespace detail {

template <class Handle>
struct plain_view_of;

template <class... Sigs>
struct plain_view_of<caf::typed_actor<Sigs...>> {
  using pointer = caf::typed_actor_pointer<Sigs...>;
  using view
    = std::remove_pointer_t<decltype(std::declval<pointer&>().operator->())>;
};

/// Tells whether the actor or handle `T` has all the signatures of `Handle`.
template <class T, class Handle>
constexpr bool has_interface() {
  if constexpr (std::is_same_v<typename T::signatures, caf::none_t>)
    return false;
  else
    return caf::detail::tl_subset_of<typename Handle::signatures,
                                     typename T::signatures>::value;
}

} // namespace detail

/// In place of `Handle::pointer_view`: points to any actor with the mixin whose
/// interface includes that of `Handle`.
///
/// It has what CAF's view has, and the functions of the mixin. It converts to
/// CAF's view, and does not keep the actor alive.
template <class Handle>
class pointer_view : public detail::plain_view_of<Handle>::pointer {
  using plain = typename detail::plain_view_of<Handle>::pointer;
  using plain_view = typename detail::plain_view_of<Handle>::view;
  using view = detail::causal_members<
    detail::typed_view<plain_view, detail::opaque_context>>;

public:
  /// For `caf::actor_cast`.
  static constexpr bool has_weak_ptr_semantics = false;

  pointer_view(std::nullptr_t = nullptr) : pointer_view(nullptr, nullptr) {}

  template <class Actor, class = std::enable_if_t<detail::has_mixin<Actor>>,
            class = std::enable_if_t<detail::has_interface<Actor, Handle>()>>
  pointer_view(Actor* self)
    : pointer_view(self, self != nullptr ? &self->causal_tap : nullptr) {}

  template <class Other,
            class = std::enable_if_t<detail::has_interface<Other, Handle>()>>
  pointer_view(const pointer_view<Other>& other)
    : pointer_view(other.internal_ptr(), other->causal_tap) {}

  view* operator->() const noexcept { return &view_; }

private:
  pointer_view(caf::scheduled_actor* self, detail::opaque_context* context)
    : plain(nullptr), view_(self, context) {
    *plain::operator->() = plain_view{self};
  }

  mutable view view_;
};

} // namespace causal
