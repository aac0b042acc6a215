#include "causal/clock/vector_clock.hpp"

#include <optional>

namespace causal {

vector_clock::vector_clock(std::initializer_list<entry> entries) {
  for (const auto& [actor, count] : entries)
    raise(actor, count);
}

uint64_t vector_clock::past_size() const {
  uint64_t sum = 0;
  for (const auto& x : entries())
    sum += x.count;
  return sum == 0 ? 0 : sum - 1;
}

void vector_clock::raise(actor_uid actor, uint64_t count) {
  counts_.raise(actor, count);
  event_ = {};
}

void vector_clock::merge(const vector_clock& other) {
  counts_.merge(other.counts_);
  if (!other.gaps_.empty())
    gaps_.merge(other.gaps_);
  incomplete_ = incomplete_ || other.incomplete_;
  event_ = {};
}

order compare(const vector_clock& x, const vector_clock& y) {
  // A vector that includes an event includes its whole past. So between the
  // vectors of two events, one entry decides.
  if (x.event_.count != 0 && y.event_.count != 0) {
    if (x.event_.actor == y.event_.actor && x.event_.count == y.event_.count)
      return order::equal;
    if (y[x.event_.actor] >= x.event_.count)
      return order::before;
    if (x[y.event_.actor] >= y.event_.count)
      return order::after;
    return x.is_exact_for(y.event_.actor) && y.is_exact_for(x.event_.actor)
             ? order::concurrent
             : order::unknown;
  }
  // Whether some entry of `lhs` is above that of `rhs`, or none if that depends
  // on entries that are lacking.
  auto leads = [](const vector_clock& lhs,
                  const vector_clock& rhs) -> std::optional<bool> {
    auto may_lead = lhs.pruned();
    for (const auto& [actor, count] : lhs.entries()) {
      if (count <= rhs[actor])
        continue;
      if (rhs.is_exact_for(actor))
        return true;
      may_lead = true;
    }
    return may_lead ? std::nullopt : std::optional{false};
  };
  auto x_leads = leads(x, y);
  auto y_leads = leads(y, x);
  if (!x_leads || !y_leads)
    return order::unknown;
  if (*x_leads)
    return *y_leads ? order::concurrent : order::after;
  return *y_leads ? order::before : order::equal;
}

bool operator==(const vector_clock& x, const vector_clock& y) {
  return x.entries() == y.entries();
}

bool operator!=(const vector_clock& x, const vector_clock& y) {
  return !(x == y);
}

std::string to_string(const vector_clock& x) {
  std::string result;
  for (const auto& [actor, count] : x.entries()) {
    result += result.empty() ? "" : ", ";
    result += to_string(actor) + ": " + std::to_string(count);
  }
  return '{' + result + '}';
}

} // namespace causal
