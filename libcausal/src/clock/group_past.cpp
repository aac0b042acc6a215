#include "causal/detail/clock/group_past.hpp"

#include <algorithm>

namespace causal::detail {

struct group_records : shared_node {
  std::vector<group_record> all;
};

void destroy_group_records(shared_node* x) noexcept {
  delete static_cast<group_records*>(x);
}

namespace {

template <class Marks>
auto place_of(Marks& marks, group_channel channel) {
  return std::lower_bound(marks.begin(), marks.end(),
                          std::pair{channel, group_time{}});
}

bool knows_as_much(const group_record& x, const group_record& other) {
  if (x.view != other.view)
    return x.view > other.view;
  return x.time >= other.time
         && std::all_of(other.latest.begin(), other.latest.end(),
                        [&x](const auto& mark) {
                          auto at = place_of(x.latest, mark.first);
                          return at != x.latest.end() && at->first == mark.first
                                 && at->second >= mark.second;
                        });
}

void absorb(group_record& x, const group_record& other) {
  if (x.view != other.view) {
    if (x.view < other.view)
      x = other;
    return;
  }
  x.time = std::max(x.time, other.time);
  x.touched = std::max(x.touched, other.touched);
  for (const auto& mark : other.latest) {
    auto at = place_of(x.latest, mark.first);
    if (at == x.latest.end() || at->first != mark.first)
      x.latest.insert(at, mark);
    else
      at->second = std::max(at->second, mark.second);
  }
}

} // namespace

const group_record* group_past::find(group_id group) const noexcept {
  if (records_)
    for (const auto& x : records_->all)
      if (x.group == group)
        return &x;
  return nullptr;
}

void group_past::add(const group_record& x) {
  auto& all = edit();
  for (auto& known : all)
    if (known.group == x.group)
      return absorb(known, x);
  all.push_back(x);
  if (all.size() > max_groups)
    all.erase(std::min_element(all.begin(), all.end(), [](auto& a, auto& b) {
      return a.touched < b.touched;
    }));
}

void group_past::merge_records(const group_past& other) {
  if (other.covers(*this))
    records_ = other.records_;
  else if (!covers(other))
    for (const auto& x : other.records_->all)
      add(x);
}

bool group_past::covers(const group_past& other) const {
  return other.empty()
         || std::all_of(other.records_->all.begin(), other.records_->all.end(),
                        [this](const group_record& x) {
                          const auto* known = find(x.group);
                          return known != nullptr && knows_as_much(*known, x);
                        });
}

std::vector<group_record>& group_past::edit() {
  if (!records_ || !records_.unique())
    records_ = decltype(records_){records_ ? new group_records{*records_}
                                           : new group_records};
  return records_->all;
}

void group_past::write(byte_buffer& out) const {
  using std::chrono::seconds;
  write_fields(out, empty() ? 0 : records_->all.size());
  if (empty())
    return;
  for (const auto& x : records_->all) {
    auto age = std::chrono::ceil<seconds>(x.touched.time_since_epoch());
    write_fields(out, x.group, x.view, x.time, std::max(age, {}).count(),
                 x.latest.size());
    for (const auto& [channel, time] : x.latest)
      write_fields(out, channel.first, channel.second, time);
  }
}

group_past group_past::read(byte_reader& in) {
  constexpr uint64_t max_seconds = INT64_MAX / 1'000'000'000;
  group_past result;
  for (auto groups = in.varint(max_groups); groups > 0; --groups) {
    group_record x;
    x.group = group_id{in.varint()};
    x.view = view_number{in.varint(INT64_MAX)};
    x.time = group_time{in.varint(INT64_MAX)};
    x.touched += std::chrono::seconds{in.varint(max_seconds)};
    for (auto size = in.length(); size > 0 && in.ok(); --size) {
      group_channel channel{member_number{in.varint()},
                            member_number{in.varint()}};
      if (!x.latest.empty() && channel <= x.latest.back().first)
        in.fail();
      x.latest.emplace_back(channel, in.up_to(x.time));
    }
    result.add(x);
  }
  return result;
}

} // namespace causal::detail
