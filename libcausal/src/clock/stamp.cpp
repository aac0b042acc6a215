#include "causal/clock/stamp.hpp"

namespace causal {

vector_clock stamp::vector() const {
  vector_clock result;
  if (others_.has_gaps()) {
    result.counts_.apply(others_.entries());
    result.gaps_ = others_;
  } else {
    result.counts_ = others_;
  }
  result.raise(actor(), position_);
  result.event_ = {actor(), position_};
  result.incomplete_ = incomplete_;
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
  auto known = late.others_[early.actor()];
  if (known == detail::forgotten)
    return order::unknown;
  if (known >= early.position_)
    return x_first ? order::before : order::after;
  return late.incomplete_ ? order::unknown : order::concurrent;
}

std::string to_string(const stamp& x) {
  if (x.empty())
    return "stamp()";
  return "stamp(actor " + to_string(x.actor()) + ", lamport "
         + std::to_string(x.lamport()) + ", time " + to_string(x.time()) + ')';
}

} // namespace causal
