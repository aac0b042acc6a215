#include "causal/clock/vector_clock.hpp"

#include <algorithm>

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

order compare(const vector_clock& x, const vector_clock& y) {
  auto leads = [](const vector_clock& lhs, const vector_clock& rhs) {
    auto entries = lhs.entries();
    return std::any_of(entries.begin(), entries.end(), [&rhs](const auto& e) {
      return e.count > rhs[e.actor];
    });
  };
  if (leads(x, y))
    return leads(y, x) ? order::concurrent : order::after;
  return leads(y, x) ? order::before : order::equal;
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
