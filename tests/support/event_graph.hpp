#pragma once

#include <causal/clock/stamp.hpp>

#include <catch2/catch.hpp>

#include <algorithm>
#include <bitset>
#include <set>
#include <vector>

namespace test {

/// What really happened, recorded without any clock: each event, and the at
/// most two that come directly before it.
class event_graph {
public:
  using event = int32_t;

  static constexpr event none = -1;

  static constexpr size_t capacity = 2048;

  event add(event previous, event cause = none) {
    node next;
    for (auto parent : {previous, cause}) {
      if (parent == none)
        continue;
      next.past |= at(parent).past;
      next.past.set(static_cast<size_t>(parent));
      next.depth = std::max(next.depth, at(parent).depth + 1);
    }
    nodes_.push_back(next);
    return static_cast<event>(nodes_.size() - 1);
  }

  void set_stamp(event x, const causal::stamp& value) { at(x).stamp = value; }

  size_t size() const { return nodes_.size(); }

  /// Checks each stamp, and each pair of stamps, against the graph.
  void verify(bool exact) const {
    std::set<causal::dense_time> times;
    for (size_t i = 0; i < size(); ++i) {
      const auto& x = nodes_[i];
      INFO("event " << i << ": " << to_string(x.stamp));
      REQUIRE(x.stamp.lamport() == x.depth);
      REQUIRE(times.insert(x.stamp.time()).second);
      if (exact)
        REQUIRE(x.stamp.vector().past_size() == x.past.count());
      for (size_t j = 0; j < i; ++j)
        if (!agree(nodes_[j].stamp, x.stamp, x.past.test(j), exact))
          FAIL("event " << j << (x.past.test(j) ? " is" : " is not")
                        << " a cause, but compare says "
                        << to_string(compare(nodes_[j].stamp, x.stamp)));
    }
  }

private:
  struct node {
    std::bitset<capacity> past;
    /// The longest chain that ends here, which is what a Lamport clock counts.
    uint64_t depth = 1;
    causal::stamp stamp;
  };

  static bool agree(const causal::stamp& x, const causal::stamp& y,
                    bool x_is_cause, bool exact) {
    using causal::order;
    if (x_is_cause && !(x < y && x.time() < y.time()))
      return false;
    auto seen = std::pair{compare(x, y), compare(y, x)};
    if (!exact && seen == std::pair{order::unknown, order::unknown})
      return x.actor() != y.actor();
    return seen
           == (x_is_cause ? std::pair{order::before, order::after}
                          : std::pair{order::concurrent, order::concurrent});
  }

  node& at(event x) { return nodes_.at(static_cast<size_t>(x)); }

  std::vector<node> nodes_;
};

} // namespace test
