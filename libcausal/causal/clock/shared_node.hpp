#pragma once

#include <atomic>
#include <cstdint>
#include <utility>

namespace causal::detail {

/// Base of the immutable, shared parts of a vector clock.
class shared_node {
public:
  shared_node() noexcept = default;

  /// A copy has its own, single owner.
  shared_node(const shared_node&) noexcept {}

  shared_node& operator=(const shared_node&) = delete;

private:
  template <class, void (*)(shared_node*) noexcept>
  friend class node_ptr;

  std::atomic<uint32_t> owners_{1};
};

/// Shares a `shared_node`. Unlike `std::shared_ptr`, it is one word, and
/// `unique()` is safe to act on: a sole owner may change the node in place.
/// `T` may be incomplete where the pointer is only copied or destroyed.
template <class T, void (*Destroy)(shared_node*) noexcept>
class node_ptr {
public:
  node_ptr() noexcept = default;

  /// Takes over a newly made node.
  explicit node_ptr(T* fresh) noexcept : node_(fresh) {}

  node_ptr(const node_ptr& other) noexcept : node_(other.node_) {
    if (node_ != nullptr)
      node_->owners_.fetch_add(1, std::memory_order_relaxed);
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
    if (node_ == nullptr)
      return;
    if (unique() || node_->owners_.fetch_sub(1, std::memory_order_acq_rel) == 1)
      Destroy(node_);
  }

  bool unique() const noexcept {
    return node_->owners_.load(std::memory_order_acquire) == 1;
  }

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
