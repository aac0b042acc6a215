#pragma once

#include <atomic>
#include <cstdint>
#include <utility>

namespace causal::detail {

/// Base of the shared parts of a stamp, which only a sole owner may change.
class shared_node {
public:
  shared_node() noexcept = default;

  /// A copy has its own, single owner.
  shared_node(const shared_node&) noexcept {}

  shared_node& operator=(const shared_node&) = delete;

  void add_owners(uint32_t count) const noexcept {
    owners_.fetch_add(count, std::memory_order_relaxed);
  }

  /// Returns whether those were the last.
  bool drop_owners(uint32_t count) const noexcept {
    return owners_.load(std::memory_order_acquire) == count
           || owners_.fetch_sub(count, std::memory_order_acq_rel) == count;
  }

  bool unique() const noexcept {
    return owners_.load(std::memory_order_acquire) == 1;
  }

private:
  mutable std::atomic<uint32_t> owners_{1};
};

/// Shares a `shared_node`. Unlike `std::shared_ptr`, it is one word, and
/// `unique()` is safe to act on: a sole owner may change the node in place.
/// `T` may be incomplete where the pointer is only copied or destroyed.
template <class T, void (*Destroy)(shared_node*) noexcept>
class node_ptr {
public:
  node_ptr() noexcept = default;

  /// Takes over a newly made node, or one that `release` has given up.
  explicit node_ptr(T* owned) noexcept : node_(owned) {}

  node_ptr(const node_ptr& other) noexcept : node_(other.node_) {
    if (node_ != nullptr)
      node_->add_owners(1);
  }

  node_ptr(node_ptr&& other) noexcept
    : node_(std::exchange(other.node_, nullptr)) {}

  node_ptr& operator=(const node_ptr& other) noexcept {
    if (this != &other && node_ != other.node_)
      *this = node_ptr{other};
    return *this;
  }

  node_ptr& operator=(node_ptr&& other) noexcept {
    node_ptr taken{std::move(other)};
    std::swap(node_, taken.node_);
    return *this;
  }

  ~node_ptr() {
    if (node_ != nullptr && node_->drop_owners(1))
      Destroy(node_);
  }

  /// Becomes one more owner of `x`, which may be null.
  static node_ptr share(const T* x) noexcept {
    if (x != nullptr)
      x->add_owners(1);
    return node_ptr{const_cast<T*>(x)};
  }

  T* release() noexcept {
    return static_cast<T*>(std::exchange(node_, nullptr));
  }

  bool unique() const noexcept { return node_->unique(); }

  T* get() const noexcept { return static_cast<T*>(node_); }

  T* operator->() const noexcept { return get(); }

  T& operator*() const noexcept { return *get(); }

  bool same_as(const node_ptr& other) const noexcept {
    return node_ == other.node_;
  }

  explicit operator bool() const noexcept { return node_ != nullptr; }

private:
  shared_node* node_ = nullptr;
};

} // namespace causal::detail
