#pragma once

#include <caf/fwd.hpp>

#include <chrono>
#include <cstdint>
#include <deque>
#include <list>
#include <map>
#include <memory>
#include <set>
#include <type_traits>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

namespace causal {

class stamp;

template <class T>
class cow;

} // namespace causal

namespace causal::detail {

template <class T, template <class...> class Template>
inline constexpr bool is_instance = false;

template <template <class...> class Template, class... Ts>
inline constexpr bool is_instance<Template<Ts...>, Template> = true;

template <class T, template <class...> class... Templates>
inline constexpr bool is_instance_of_any = (is_instance<T, Templates> || ...);

template <class T, class... Ts>
inline constexpr bool is_any_of = (std::is_same_v<T, Ts> || ...);

/// Tells whether all that is inspected of a `T` changes only through the `T`,
/// though it may lie elsewhere: on the heap, or in a temporary.
// clang-format off
template <class T>
inline constexpr bool owns_its_parts
  = std::is_enum_v<T>
    || is_any_of<T, bool, stamp, caf::node_id, caf::actor_addr>
    || is_instance_of_any<T, cow, std::vector, std::deque, std::list,
                          std::map, std::multimap, std::set, std::multiset,
                          std::unordered_map, std::unordered_multimap,
                          std::unordered_set, std::unordered_multiset,
                          std::chrono::duration, std::chrono::time_point>;
// clang-format on

/// Follows the inspection of a state, to find out whether the state is
/// *self-contained*: whether its bytes can change only if its owner changes it.
///
/// An `inspect` function may follow a pointer, read a global or call a getter,
/// and so save what another thread changes. What it visits then lies outside
/// the object that it inspects. A type that cannot be moved is taken to hold a
/// mutex or an atomic, and so to be shared as well.
class ownership_check {
public:
  /// The addresses at which the parts of the innermost value may lie.
  struct extent {
    uintptr_t first = 0;
    uintptr_t size = UINTPTR_MAX;
  };

  bool is_self_contained() const noexcept { return is_self_contained_; }

  template <class T>
  void visit(const T& x) noexcept {
    if (!std::is_empty_v<T> && address_of(x) - parts_.first >= parts_.size)
      is_self_contained_ = false;
  }

  /// A part is visited whose place is unknown.
  void visit_unknown() noexcept {
    if (parts_.size != extent{}.size)
      is_self_contained_ = false;
  }

  /// Visits `x`, and then its parts until the result is passed to `leave`.
  template <class T>
  extent enter(const T& x) noexcept {
    visit(x);
    if constexpr (!std::is_move_constructible_v<std::remove_all_extents_t<T>>)
      is_self_contained_ = false;
    return std::exchange(
      parts_, owns_its_parts<T> ? extent{} : extent{address_of(x), sizeof(T)});
  }

  void leave(extent outer) noexcept { parts_ = outer; }

private:
  template <class T>
  static uintptr_t address_of(const T& x) noexcept {
    return reinterpret_cast<uintptr_t>(std::addressof(x));
  }

  extent parts_;
  bool is_self_contained_ = true;
};

} // namespace causal::detail
