#pragma once

#include "causal/detail/base/one_copy.hpp"

#include <array>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <new>

namespace causal::detail {

constexpr size_t cache_line = 64;

/// The free blocks that one thread has at hand.
struct block_cache {
  static constexpr uint32_t capacity = 128;

  std::array<void*, capacity> blocks;
  uint32_t size;
  /// Zero before the thread's first use, and after its end.
  uint32_t limit;
  bool has_ended;
  class block_pool* pool;
  block_cache* next_of_thread;
};

/// Each block's size and address are multiples of this.
constexpr size_t least_block_alignment = cache_line / 2;

/// Hands out blocks of one size. If that is a multiple of a cache line, each
/// has its lines to itself.
///
/// Message envelopes and vector clocks are made on one thread and freed on
/// another, for which `malloc` takes a lock each time. Here each thread has a
/// cache, and moves blocks to and from the pool in batches, without touching
/// their memory. The blocks lie in slabs of 64 KiB, and all but a few empty
/// slabs go back to `malloc`.
class block_pool {
public:
  static constexpr size_t slab_size = size_t{64} << 10U;
  static constexpr size_t max_spare_slabs = 32;

  /// If the library is built with a sanitizer, each block of a `watched` pool
  /// comes from `malloc`, so that the sanitizer sees it. No header decides
  /// that, since the application may be built otherwise.
  enum class kind : uint8_t { plain, watched };

  explicit constexpr block_pool(size_t block_size,
                                kind how = kind::plain) noexcept
    : block_size_(block_size), kind_(how) {}

  void* take(block_cache& cache) {
    if (cache.size < 2)
      return cache.size != 0 ? cache.blocks[--cache.size] : refill(cache);
    const auto* next = static_cast<char*>(cache.blocks[cache.size - 2]);
    __builtin_prefetch(next, 1);
    __builtin_prefetch(next + cache_line, 1);
    return cache.blocks[--cache.size];
  }

  void give(block_cache& cache, void* block) noexcept {
    if (cache.size < cache.limit)
      cache.blocks[cache.size++] = block;
    else
      spill(cache, block);
  }

  /// How many slabs it holds, the spare ones included.
  size_t slabs() const;

private:
  struct slab;

  void* refill(block_cache& cache);

  void spill(block_cache& cache, void* block) noexcept;

  /// Arranges for the cache to be emptied when its thread ends.
  void open(block_cache& cache) noexcept;

  void take_back(void* const* blocks, size_t size) noexcept;

  // The caller of these three holds the lock.

  slab& slab_with_room();

  void list(slab& x) noexcept;

  void unlist(slab& x) noexcept;

  size_t block_size_;
  mutable std::mutex mutex_;
  /// The slabs that are partly in use.
  slab* first_ = nullptr;
  std::array<slab*, max_spare_slabs> spares_{};
  size_t spare_count_ = 0;
  size_t slab_count_ = 0;
  kind kind_;
};

/// The process's pool for blocks of `Size` bytes.
///
/// It goes by size and not by type, since an instance of a template is hidden
/// wherever one of its type arguments is. Both members are constants at first,
/// and have no destructor. So they work during the whole life of the process.
template <size_t Size>
struct CAUSAL_ONE_COPY sized_pool {
  static inline block_pool blocks{Size, block_pool::kind::watched};

  static inline thread_local block_cache cache{};
};

/// Has `T`, which must be final, allocated from a `block_pool`.
template <class T, size_t Alignment = cache_line>
class pooled {
public:
  static void* operator new(size_t) {
    using pool = sized_pool<block_size()>;
    return pool::blocks.take(pool::cache);
  }

  static void operator delete(void* block) noexcept {
    using pool = sized_pool<block_size()>;
    pool::blocks.give(pool::cache, block);
  }

private:
  static constexpr size_t block_size() noexcept {
    static_assert(Alignment % least_block_alignment == 0);
    static_assert(sizeof(T) > least_block_alignment || Alignment >= cache_line);
    return (sizeof(T) + Alignment - 1) / Alignment * Alignment;
  }
};

} // namespace causal::detail
