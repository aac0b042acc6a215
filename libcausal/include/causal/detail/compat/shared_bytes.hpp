#pragma once

#include "causal/detail/compat/dialect.hpp"

#include <memory>
#include <string_view>
#include <type_traits>

namespace causal::detail {

/// Immutable bytes, which all copies share. So `same_as` tells at no cost that
/// two snapshots have a state in common.
class shared_bytes {
public:
  shared_bytes() noexcept = default;

  /// Refers to `part`, which stays unchanged for as long as `owner` exists.
  shared_bytes(const std::shared_ptr<const void>& owner,
               std::string_view part) noexcept
    : first_(owner, part.data()), size_(part.size()) {}

  /// Adopts a string or a vector of bytes. Move it in, and nothing is copied.
  template <class Buffer,
            class = std::enable_if_t<sizeof(typename Buffer::value_type) == 1>,
            class = typename Buffer::allocator_type>
  shared_bytes(Buffer xs) : size_(xs.size()) {
    auto owner = std::make_shared<const Buffer>(std::move(xs));
    first_ = {owner, reinterpret_cast<const char*>(owner->data())};
  }

  const char* data() const noexcept { return first_.get(); }

  size_t size() const noexcept { return size_; }

  std::string_view view() const noexcept { return {data(), size_}; }

  /// Keeps the bytes alive. A `std::weak_ptr` to it can name them for later.
  const std::shared_ptr<const char>& owner() const noexcept { return first_; }

  /// Compares identity. True implies that the two are equal.
  bool same_as(const shared_bytes& other) const noexcept {
    return first_ == other.first_ && size_ == other.size_;
  }

  friend bool operator==(const shared_bytes& x,
                         const shared_bytes& y) noexcept {
    return x.view() == y.view();
  }

private:
  std::shared_ptr<const char> first_;
  size_t size_ = 0;
};

/// Serializes as `state_bytes` do.
template <class Inspector>
inspect_result<Inspector> inspect(Inspector& f, shared_bytes& x) {
  if constexpr (is_loading<Inspector>)
    return inspect_via(
      f, [] { return state_bytes{}; },
      [&x](state_bytes bytes) {
        x = std::move(bytes);
        return std::string{};
      });
  else
    return save_bytes(f, x.view());
}

} // namespace causal::detail
