#pragma once

#include <cstddef>
#include <new>
#include <utility>

namespace causal::detail {

/// Holds a `T` in place, for a header that must not show the definition of `T`.
///
/// Unlike a pointer to the implementation, it costs no allocation. The owner
/// must define its constructor and destructor where `T` is complete.
template <class T, size_t Size>
class opaque {
public:
  template <class... Ts>
  explicit opaque(std::in_place_t, Ts&&... xs) {
    static_assert(sizeof(T) <= Size && alignof(T) <= alignof(void*));
    new (bytes_) T(std::forward<Ts>(xs)...);
  }

  opaque(const opaque&) = delete;
  opaque& operator=(const opaque&) = delete;

  ~opaque() { (*this)->~T(); }

  T* operator->() noexcept { return &as<T>(); }

  T& operator*() noexcept { return as<T>(); }

  /// @pre `Base` is `T`, or its first polymorphic base.
  template <class Base>
  Base& as() noexcept {
    return *std::launder(reinterpret_cast<Base*>(bytes_));
  }

private:
  alignas(void*) std::byte bytes_[Size];
};

} // namespace causal::detail
