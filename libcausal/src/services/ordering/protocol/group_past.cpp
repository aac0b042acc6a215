#include "services/ordering/protocol/group_past.hpp"

#include "base/record_codec.hpp"
#include "clock/attachment_value.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

template <class Marks>
auto lower_bound_of(Marks& marks, group_channel channel) {
  return std::lower_bound(marks.begin(), marks.end(),
                          std::pair{channel, group_time{}});
}

bool knows_as_much(const group_record& x, const group_record& other) {
  if (x.view != other.view)
    return x.view > other.view;
  return x.time >= other.time
         && std::all_of(other.latest.begin(), other.latest.end(),
                        [&x](const auto& mark) {
                          auto at = lower_bound_of(x.latest, mark.first);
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
    auto at = lower_bound_of(x.latest, mark.first);
    if (at == x.latest.end() || at->first != mark.first)
      x.latest.insert(at, mark);
    else
      at->second = std::max(at->second, mark.second);
  }
}

/// The channels must be sorted, and no message may be later than the record.
bool is_well_formed(const group_record& x) {
  for (size_t i = 0; i < x.latest.size(); ++i)
    if (x.latest[i].second > x.time
        || (i > 0 && x.latest[i].first <= x.latest[i - 1].first))
      return false;
  return true;
}

struct group_records final : attachment_value {
  /// @pre `x` is not null.
  static group_records& of(const stamp_attachment& x) noexcept {
    return static_cast<group_records&>(*x);
  }

  /// Returns the records of `x`, after copying them if they are shared.
  static group_records& edit(stamp_attachment& x) {
    if (!x || !x.unique())
      x = stamp_attachment{x ? new group_records{of(x)} : new group_records};
    return of(x);
  }

  const group_record* find(group_id group) const noexcept {
    for (const auto& x : all)
      if (x.group == group)
        return &x;
    return nullptr;
  }

  void add(const group_record& x) {
    for (auto& known : all)
      if (known.group == x.group)
        return absorb(known, x);
    all.push_back(x);
    if (all.size() > group_past::max_groups)
      all.erase(std::min_element(all.begin(), all.end(), [](auto& a, auto& b) {
        return a.touched < b.touched;
      }));
  }

  bool covers(const group_records& other) const {
    return std::all_of(other.all.begin(), other.all.end(), [this](auto& x) {
      const auto* known = find(x.group);
      return known != nullptr && knows_as_much(*known, x);
    });
  }

  void merge_into(stamp_attachment& target) const override {
    if (covers(of(target)))
      target = stamp_attachment{stamp_attachment::share(this).release()};
    else if (!of(target).covers(*this))
      for (const auto& x : all)
        edit(target).add(x);
  }

  std::vector<group_record> all;
};

} // namespace

const group_record* group_past::find(group_id group) const noexcept {
  return empty() ? nullptr : group_records::of(records_).find(group);
}

void group_past::add(const group_record& x) {
  group_records::edit(records_).add(x);
}

void group_past::write(byte_buffer& out) const {
  using std::chrono::seconds;
  if (empty())
    return encode_to(out, 0U);
  const auto& all = group_records::of(records_).all;
  encode_to(out, all.size());
  for (const auto& x : all) {
    auto touched = std::chrono::ceil<seconds>(x.touched.time_since_epoch());
    encode_to(out, x.group, x.view, x.time, std::max(touched, {}).count(),
              x.latest);
  }
}

group_past group_past::read(byte_reader& in) {
  constexpr uint64_t max_seconds = INT64_MAX / 1'000'000'000;
  group_past result;
  size_t groups = 0;
  for (decode_next(in, at_most(groups, max_groups)); groups > 0; --groups) {
    group_record x;
    int64_t seconds = 0;
    if (!decode_next(in, x.group, at_most(x.view, INT64_MAX),
                     at_most(x.time, INT64_MAX), at_most(seconds, max_seconds),
                     x.latest)
        || !is_well_formed(x)) {
      in.fail();
      break;
    }
    x.touched += std::chrono::seconds{seconds};
    result.add(x);
  }
  return result;
}

} // namespace causal::detail
