#pragma once

#include "causal/actor/actor_sample.hpp"
#include "causal/clock/dense_clock.hpp"
#include "causal/compat/requests.hpp"

#include <caf/actor_clock.hpp>

#include <map>
#include <unordered_set>

namespace causal::detail {

/// What CAF does not tell about an actor's requests: when its own time out, and
/// which of others' it has promised to answer.
class request_book {
public:
  using time_point = caf::actor_clock::time_point;

  /// `handler` is when the running handler began.
  void add_timeout(caf::scheduled_actor& self, request_id id, time_point due,
                   wall_time handler);

  std::map<request_id, time_point> timeouts() const;

  void add_promise(request_key x);

  void remove_promise(request_key x) { promises_.erase(x); }

  const std::unordered_set<request_key>& promises() const noexcept {
    return promises_;
  }

private:
  struct timeout {
    request_id id;
    time_point due;
    wall_time handler;
  };

  static constexpr size_t least_sweep = 64;

  /// Those of answered requests stay until the list has doubled.
  std::vector<timeout> timeouts_;
  size_t next_sweep_ = least_sweep;
  std::unordered_set<request_key> promises_;
};

} // namespace causal::detail
