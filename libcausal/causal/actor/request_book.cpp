#include "causal/actor/request_book.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

/// A promise that is kept out of sight, as by a thread, stays in the book.
constexpr size_t max_promises = 65'536;

} // namespace

void request_book::add_timeout(caf::scheduled_actor& self, request_id id,
                               time_point due, wall_time handler) {
  if (timeouts_.size() >= next_sweep_) {
    std::unordered_set<request_id> open;
    for_each_open_request(self, {}, [&open](auto x) { open.insert(x); });
    // The running handler may not have given CAF its continuations yet.
    auto is_over = [&](const timeout& x) {
      return x.handler != handler && open.count(x.id) == 0;
    };
    timeouts_.erase(std::remove_if(timeouts_.begin(), timeouts_.end(), is_over),
                    timeouts_.end());
    next_sweep_ = 2 * timeouts_.size() + least_sweep;
  }
  timeouts_.push_back({id, due, handler});
}

std::map<request_id, request_book::time_point> request_book::timeouts() const {
  std::map<request_id, time_point> result;
  for (const auto& x : timeouts_)
    result[x.id] = x.due;
  return result;
}

void request_book::add_promise(request_key x) {
  if (promises_.size() == max_promises)
    promises_.clear();
  promises_.insert(x);
}

} // namespace causal::detail
