#pragma once

#include "support/seeded_random.hpp"

#include "cluster/link.hpp"

#include <deque>
#include <map>
#include <optional>
#include <set>

namespace test {

using causal::detail::link_id;

/// Each simulated node knows the link to another by that one's index.
inline link_id link_to(size_t node) {
  return link_id{node + 1};
}

inline size_t far_end(link_id link) {
  return static_cast<size_t>(link) - 1;
}

/// Links between nodes. Each is FIFO, and may stall for any time.
template <class Message>
class wires {
public:
  struct arrival {
    size_t from;
    size_t to;
    Message message;
  };

  void send(size_t from, size_t to, Message x) {
    if (!is_cut(from, to))
      queues_[{from, to}].push_back(std::move(x));
  }

  /// Loses all that is, or will be, on the way between two nodes.
  void cut(size_t x, size_t y) {
    for (auto way : {std::pair{x, y}, std::pair{y, x}}) {
      cut_.insert(way);
      queues_.erase(way);
    }
  }

  bool is_cut(size_t x, size_t y) const { return cut_.count({x, y}) != 0; }

  bool empty() const { return queues_.empty(); }

  /// Returns none if the randomly picked link is stalled.
  std::optional<arrival> next(seeded_random& chance) {
    if (empty())
      return std::nullopt;
    auto& [way, queue] = chance.pick(queues_);
    if (chance.one_in(20) && stalled_.erase(way) == 0)
      stalled_.insert(way);
    if (stalled_.count(way) != 0)
      return std::nullopt;
    return take(way.first, way.second);
  }

  /// The directions in which something is on its way.
  std::vector<std::pair<size_t, size_t>> busy_ways() const {
    std::vector<direction> result;
    result.reserve(queues_.size());
    for (const auto& x : queues_)
      result.push_back(x.first);
    return result;
  }

  arrival take(size_t from, size_t to) {
    auto& queue = queues_.at({from, to});
    arrival result{from, to, std::move(queue.front())};
    queue.pop_front();
    if (queue.empty())
      queues_.erase({from, to});
    return result;
  }

private:
  using direction = std::pair<size_t, size_t>;

  std::map<direction, std::deque<Message>> queues_;
  std::set<direction> stalled_;
  std::set<direction> cut_;
};

} // namespace test
