#include "core/cut_counter.hpp"

#include <algorithm>

namespace causal::detail {

epoch cut_counter::open() noexcept {
  current_ = epoch{static_cast<uint64_t>(current_) + 1};
  open_ = true;
  unrecorded_ = actors_;
  uncaught_ = settled_;
  return current_;
}

void cut_counter::joined(epoch colour) noexcept {
  ++actors_;
  if (is_white(colour))
    ++unrecorded_;
}

bool cut_counter::recorded(cut_position at) noexcept {
  if (!is_open(at.colour))
    return false;
  --unrecorded_;
  uncaught_ += at.balance;
  return true;
}

void cut_counter::left(cut_position at) noexcept {
  --actors_;
  if (is_white(at.colour))
    --unrecorded_;
  adjust(at.colour, at.balance);
}

void cut_counter::adjust(epoch colour, int64_t messages) noexcept {
  settled_ += messages;
  if (is_white(colour))
    uncaught_ += messages;
}

bool cut_counter::caught(epoch cut) noexcept {
  if (!is_open(cut))
    return false;
  --uncaught_;
  return true;
}

bool cut_counter::dropped(epoch sent, epoch holder) noexcept {
  adjust(std::max(sent, holder), -1);
  return sent < holder && caught(holder);
}

} // namespace causal::detail
