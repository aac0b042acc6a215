#pragma once

#include <cstddef>
#include <new>
#include <utility>

namespace causal::detail {

/// Lets each thread reuse the last `T` that it has freed.
///
/// A handler typically sends just before its own message is freed, so the next
/// handler on that thread gets by without the allocator.
template <class T>
class recycled {
public:
  static void* operator new(size_t size) {
    auto* block = std::exchange(spare_, nullptr);
    return block != nullptr ? block : ::operator new(size);
  }

  static void operator delete(void* block) noexcept {
    if (spare_ == nullptr && (phase_ == phase::open || try_open()))
      spare_ = block;
    else
      ::operator delete(block);
  }

private:
  enum class phase { unused, open, closed };

  /// Frees the spare when the thread ends. Each use of a thread-local with a
  /// destructor costs a call, so the spare itself is not in here.
  struct janitor {
    ~janitor() {
      phase_ = phase::closed;
      ::operator delete(std::exchange(spare_, nullptr));
    }
  };

  [[gnu::noinline]] static bool try_open() noexcept {
    if (phase_ == phase::closed)
      return false;
    static thread_local janitor on_thread_exit;
    phase_ = phase::open;
    return true;
  }

  static inline thread_local void* spare_ = nullptr;
  static inline thread_local phase phase_ = phase::unused;
};

} // namespace causal::detail
