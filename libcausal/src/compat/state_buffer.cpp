#include "causal/detail/compat/state_buffer.hpp"

#include "compat/message_codec.hpp"

#include <algorithm>

namespace causal::detail {

shared_bytes state_buffer::finish() {
  if (!block_) {
    // A snapshot may hold very many small states, and for long.
    if (tail_.size() <= batch_size
        && tail_.capacity() - tail_.size() > tail_.size() / 8 + 16)
      tail_.shrink_to_fit();
    return std::move(tail_);
  }
  move_tail({});
  reallocate(size_);
  std::string_view all{block_.get(), size_};
  return {std::shared_ptr<const void>{std::move(block_)}, all};
}

void state_buffer::move_tail(std::string_view more) {
  // Pages that are never written to take no memory.
  if (auto needed = size_ + tail_.size() + more.size(); needed > capacity_)
    reallocate(std::max(needed + batch_size, capacity_ + capacity_ / 2));
  for (auto part : {view_of(tail_), more})
    size_ += part.copy(block_.get() + size_, part.size());
  tail_.clear();
}

void state_buffer::reallocate(size_t capacity) {
  auto* old = block_.release();
  auto* moved = static_cast<char*>(std::realloc(old, capacity));
  block_.reset(moved != nullptr ? moved : old);
  if (moved == nullptr)
    throw std::bad_alloc{};
  capacity_ = capacity;
}

} // namespace causal::detail
