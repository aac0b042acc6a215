#include "base/block_pool.hpp"

#include <algorithm>

#if defined(__has_feature)
#  if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#    define CAUSAL_SANITIZED 1
#  endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#  define CAUSAL_SANITIZED 1
#endif

namespace causal::detail {

namespace {

#ifdef CAUSAL_SANITIZED
constexpr bool is_sanitized = true;
#else
constexpr bool is_sanitized = false;
#endif

constexpr uint32_t batch = block_cache::capacity / 2;

constexpr std::align_val_t slab_alignment{block_pool::slab_size};

constexpr std::align_val_t block_alignment{cache_line};

} // namespace

/// The head of a slab. It lies at an address that is a multiple of the size.
struct alignas(cache_line) block_pool::slab {
  static constexpr size_t word_bits = 64;

  explicit slab(size_t block_size) noexcept
    : blocks((slab_size - sizeof(slab)) / block_size), unused(blocks) {
    for (size_t i = 0; i < blocks; ++i)
      mark_free(i);
  }

  static slab& around(void* block) noexcept {
    auto offset = reinterpret_cast<uintptr_t>(block) % slab_size;
    return *reinterpret_cast<slab*>(static_cast<char*>(block) - offset);
  }

  char* first_block() noexcept { return reinterpret_cast<char*>(this + 1); }

  void mark_free(size_t index) noexcept {
    is_free[index / word_bits] |= uint64_t{1} << (index % word_bits);
  }

  size_t blocks;
  size_t unused;
  slab* previous = nullptr;
  slab* next = nullptr;
  std::array<uint64_t, slab_size / cache_line / word_bits> is_free{};
};

size_t block_pool::slabs() const {
  std::lock_guard lock{mutex_};
  return slab_count_;
}

void* block_pool::refill(block_cache& cache) {
  if (is_sanitized && kind_ == kind::watched)
    return ::operator new(block_size_, block_alignment);
  open(cache);
  auto wanted = cache.has_ended ? 1 : batch;
  std::lock_guard lock{mutex_};
  auto& from = slab_with_room();
  for (size_t word = 0; cache.size < wanted && from.unused > 0; ++word) {
    for (auto& bits = from.is_free[word]; bits != 0 && cache.size < wanted;
         bits &= bits - 1, --from.unused) {
      auto index
        = word * slab::word_bits + static_cast<size_t>(__builtin_ctzll(bits));
      cache.blocks[cache.size++] = from.first_block() + index * block_size_;
    }
  }
  if (from.unused == 0)
    unlist(from);
  // Processors fetch ahead best where addresses rise.
  std::reverse(cache.blocks.begin(), cache.blocks.begin() + cache.size);
  return cache.blocks[--cache.size];
}

void block_pool::spill(block_cache& cache, void* block) noexcept {
  if (is_sanitized && kind_ == kind::watched)
    return ::operator delete(block, block_alignment);
  open(cache);
  if (cache.has_ended)
    return take_back(&block, 1);
  if (cache.size == cache.limit) {
    take_back(cache.blocks.data(), batch);
    std::copy_n(cache.blocks.begin() + batch, batch, cache.blocks.begin());
    cache.size = batch;
  }
  cache.blocks[cache.size++] = block;
}

void block_pool::open(block_cache& cache) noexcept {
  static thread_local block_cache* caches = nullptr;
  static thread_local bool thread_has_ended = false;
  struct thread_exit_guard {
    ~thread_exit_guard() {
      thread_has_ended = true;
      for (auto* x = caches; x != nullptr; x = x->next_of_thread) {
        x->pool->take_back(x->blocks.data(), x->size);
        x->size = x->limit = 0;
      }
    }
  };
  cache.has_ended = thread_has_ended;
  if (cache.limit != 0 || cache.has_ended)
    return;
  static thread_local thread_exit_guard at_thread_exit;
  cache.pool = this;
  cache.limit = block_cache::capacity;
  cache.next_of_thread = caches;
  caches = &cache;
}

void block_pool::take_back(void* const* blocks, size_t size) noexcept {
  std::lock_guard lock{mutex_};
  for (size_t i = 0; i < size; ++i) {
    auto& home = slab::around(blocks[i]);
    auto offset = static_cast<char*>(blocks[i]) - home.first_block();
    home.mark_free(static_cast<uint32_t>(offset)
                   / static_cast<uint32_t>(block_size_));
    if (home.unused++ == 0)
      list(home);
    if (home.unused < home.blocks)
      continue;
    unlist(home);
    if (spare_count_ < max_spare_slabs) {
      spares_[spare_count_++] = &home;
    } else {
      --slab_count_;
      ::operator delete(&home, slab_alignment);
    }
  }
}

block_pool::slab& block_pool::slab_with_room() {
  if (first_ == nullptr && spare_count_ > 0) {
    list(*spares_[--spare_count_]);
  } else if (first_ == nullptr) {
    list(*new (::operator new(slab_size, slab_alignment)) slab{block_size_});
    ++slab_count_;
  }
  return *first_;
}

void block_pool::list(slab& x) noexcept {
  x.previous = nullptr;
  x.next = first_;
  if (first_ != nullptr)
    first_->previous = &x;
  first_ = &x;
}

void block_pool::unlist(slab& x) noexcept {
  (x.previous != nullptr ? x.previous->next : first_) = x.next;
  if (x.next != nullptr)
    x.next->previous = x.previous;
}

} // namespace causal::detail
