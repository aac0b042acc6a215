#pragma once

#include "store/layout.hpp"

#include <functional>

namespace causal::detail {

struct chunk_place {
  /// Zero for none.
  pack_id pack{};
  /// In the pack's directory.
  uint32_t entry = 0;
};

/// Finds a chunk by its hash. It is asked for each block of each snapshot, so
/// it is one array with linear probing.
class chunk_index {
public:
  chunk_place find(const content_hash& x) const noexcept {
    return slots_[slot_of(x)].place;
  }

  /// Tells the processor that `find` is going to be called.
  void prefetch(const content_hash& x) const noexcept {
    __builtin_prefetch(&slots_[home_of(x)]);
  }

  /// Replaces an earlier place.
  /// @pre It is not full.
  void put(const content_hash& x, chunk_place place) noexcept;

  size_t size() const noexcept { return size_; }

  bool is_full() const noexcept { return 3 * size_ >= 2 * slots_.size(); }

  /// Forgets the chunks of all other packs, and makes room for more.
  void keep_only(const std::function<bool(pack_id)>& is_kept);

private:
  struct slot {
    content_hash hash;
    chunk_place place;
  };

  static constexpr size_t min_slots = 64;

  size_t home_of(const content_hash& x) const noexcept {
    size_t bits = 0;
    std::memcpy(&bits, x.bytes.data(), sizeof bits);
    return bits & (slots_.size() - 1);
  }

  /// The slot that has `x`, or else the free one for it.
  size_t slot_of(const content_hash& x) const noexcept {
    auto at = home_of(x);
    while (slots_[at].place.pack != pack_id{} && slots_[at].hash != x)
      at = (at + 1) & (slots_.size() - 1);
    return at;
  }

  /// Their number is a power of two.
  std::vector<slot> slots_{min_slots};
  size_t size_ = 0;
};

} // namespace causal::detail
