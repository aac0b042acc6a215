#include "clock/actor_spans.hpp"

#include <algorithm>

namespace causal::detail {

actor_spans::actor_spans(std::vector<actor_span> xs) {
  std::sort(xs.begin(), xs.end(), [](const auto& x, const auto& y) {
    return std::tie(x.origin, x.first) < std::tie(y.origin, y.first);
  });
  for (const auto& x : xs) {
    auto* before = spans_.empty() ? nullptr : &spans_.back();
    if (before != nullptr && before->origin == x.origin
        && (x.first <= before->last || x.first - 1 == before->last))
      before->last = std::max(before->last, x.last);
    else
      spans_.push_back(x);
  }
}

bool actor_spans::covers(const actor_span& x) const noexcept {
  const auto* found = at_or_after(x);
  return found != nullptr && found->first <= x.first && x.last <= found->last;
}

bool actor_spans::overlaps(const actor_span& x) const noexcept {
  const auto* found = at_or_after(x);
  return found != nullptr && found->first <= x.last;
}

actor_spans actor_spans::united(const actor_spans& other) const {
  auto all = spans_;
  all.insert(all.end(), other.spans_.begin(), other.spans_.end());
  return actor_spans{std::move(all)};
}

actor_spans actor_spans::widest(size_t size) const {
  if (spans_.size() <= size)
    return *this;
  auto all = spans_;
  std::stable_sort(all.begin(), all.end(), [](const auto& x, const auto& y) {
    return x.last - x.first > y.last - y.first;
  });
  all.resize(size);
  return actor_spans{std::move(all)};
}

void actor_spans::write(byte_buffer& out) const {
  write_fields(out, spans_.size());
  for (const auto& x : spans_)
    write_fields(out, x.origin, x.first, x.last - x.first);
}

actor_spans actor_spans::read(byte_reader& in, size_t limit) {
  std::vector<actor_span> all;
  for (auto size = in.varint(limit); size > 0 && in.ok(); --size) {
    auto origin = origin_id{in.varint()};
    auto first = in.varint();
    all.push_back({origin, first, first + in.varint(UINT64_MAX - first)});
  }
  return actor_spans{std::move(all)};
}

const actor_span* actor_spans::at_or_after(const actor_span& x) const noexcept {
  auto at = std::partition_point(
    spans_.begin(), spans_.end(), [&x](const actor_span& y) {
      return std::tie(y.origin, y.last) < std::tie(x.origin, x.first);
    });
  return at != spans_.end() && at->origin == x.origin ? &*at : nullptr;
}

} // namespace causal::detail
