#include "causal/clock/stamp.hpp"

namespace causal {

vector_clock stamp::vector() const {
  auto result = others_;
  result.raise(actor(), position_);
  return result;
}

order compare(const stamp& x, const stamp& y) noexcept {
  if (x == y)
    return order::equal;
  if (x.empty() || y.empty())
    return order::unknown;
  if (x.actor() == y.actor())
    return x.position_ < y.position_ ? order::before : order::after;
  if (x.lamport_ == y.lamport_)
    return order::concurrent;
  // Only the event with the smaller Lamport counter can be the cause.
  auto x_first = x.lamport_ < y.lamport_;
  const auto& early = x_first ? x : y;
  const auto& late = x_first ? y : x;
  if (late.others_[early.actor()] >= early.position_)
    return x_first ? order::before : order::after;
  return late.pruned_ ? order::unknown : order::concurrent;
}

std::string to_string(const stamp& x) {
  if (x.empty())
    return "stamp()";
  return "stamp(actor " + to_string(x.actor()) + ", lamport "
         + std::to_string(x.lamport()) + ", time " + to_string(x.time()) + ')';
}

} // namespace causal
