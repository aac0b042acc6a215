#pragma once

#include "causal/detail/base/shared_node.hpp"
#include "causal/detail/compat/dialect.hpp"

#include <type_traits>
#include <utility>

namespace causal {

/// A copy-on-write `T`: copies share one value until one of them changes it.
///
/// A snapshot holds an actor for as long as its states are serialized. Of an
/// enrolled `cow` it takes only a copy, which it serializes later on a thread
/// of its own. Snapshots and stores have it as a plain `T`.
///
/// The first change while a snapshot has the value copies the `T`. To keep that
/// short, give `T` its bulk in pages, as in `cow<std::vector<cow<page>>>`.
template <class T>
class cow {
public:
  cow() : box_(new box{{}, T{}}) {}

  cow(T value) : box_(new box{{}, std::move(value)}) {}

  /// A move copies too, so that there is always a value.
  cow(const cow&) noexcept = default;

  cow& operator=(const cow&) noexcept = default;

  const T& operator*() const noexcept { return box_->value; }

  const T* operator->() const noexcept { return std::addressof(**this); }

  /// Returns the value for a change, after copying it if it is shared. Do not
  /// keep the reference beyond the handler, or past a copy of this object.
  T& unshared() {
    if (!box_.unique())
      box_ = pointer{new box{*box_}};
    return box_->value;
  }

private:
  struct box : detail::shared_node {
    T value;
  };

  static void destroy(detail::shared_node* x) noexcept {
    delete static_cast<box*>(x);
  }

  using pointer = detail::node_ptr<box, destroy>;

  pointer box_;
};

/// Serializes as the `T` does.
template <class Inspector, class T>
detail::inspect_result<Inspector> inspect(Inspector& f, cow<T>& x) {
  if constexpr (detail::is_loading<Inspector>)
    return detail::inspect_value(f, x.unshared());
  else
    return detail::inspect_value(f, const_cast<T&>(*x));
}

namespace detail {

template <class T>
struct without_cow {
  using type = T;
};

template <class T>
struct without_cow<cow<T>> {
  using type = T;
};

/// The type as which snapshots have an enrolled `T`.
template <class T>
using saved_type = typename without_cow<T>::type;

} // namespace detail

} // namespace causal
