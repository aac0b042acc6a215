#pragma once

namespace causal::detail {

/// Gives `T` all six comparisons from one member function, `sort_key()`.
template <class T>
struct ordered {
  friend constexpr bool operator==(const T& x, const T& y) noexcept {
    return x.sort_key() == y.sort_key();
  }

  friend constexpr bool operator!=(const T& x, const T& y) noexcept {
    return !(x == y);
  }

  friend constexpr bool operator<(const T& x, const T& y) noexcept {
    return x.sort_key() < y.sort_key();
  }

  friend constexpr bool operator>(const T& x, const T& y) noexcept {
    return y < x;
  }

  friend constexpr bool operator<=(const T& x, const T& y) noexcept {
    return !(y < x);
  }

  friend constexpr bool operator>=(const T& x, const T& y) noexcept {
    return !(x < y);
  }
};

} // namespace causal::detail
