#pragma once

#include "causal/detail/compat/shared_bytes.hpp"

#include <cstdlib>

namespace causal::detail {

/// Takes the bytes of a state as they are written, in one pass and without
/// ever holding them twice.
///
/// CAF's serializer needs a vector, which is copied each time that it doubles.
/// So it gets only a small one, the `tail`. That is moved to a block from
/// `realloc`, which grows a large block by remapping its pages.
class state_buffer {
public:
  /// A tail of this size is moved, and a text of this size bypasses the tail.
  static constexpr size_t batch_size = size_t{64} << 10U;

  /// What `serializer` writes to, in the functions below.
  state_bytes& tail() noexcept { return tail_; }

  template <class Serializer>
  void make_room(Serializer& serializer) {
    if (tail_.size() >= batch_size)
      append(serializer, {});
  }

  /// Adds `bytes` behind all that `serializer` has written.
  template <class Serializer>
  void append(Serializer& serializer, std::string_view bytes) {
    move_tail(bytes);
    serializer.seek(0);
  }

  shared_bytes finish();

private:
  struct free_block {
    void operator()(char* x) const noexcept { std::free(x); }
  };

  /// Moves the tail to the block, and adds `more`.
  void move_tail(std::string_view more);

  void reallocate(size_t capacity);

  std::unique_ptr<char, free_block> block_;
  size_t size_ = 0;
  size_t capacity_ = 0;
  state_bytes tail_;
};

} // namespace causal::detail
