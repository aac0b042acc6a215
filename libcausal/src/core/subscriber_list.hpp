#pragma once

#include "core/service_actor.hpp"

#include <vector>

namespace causal::detail {

/// The actors that a service tells its news. It keeps none of them alive.
class subscriber_list {
public:
  static constexpr size_t max_size = 4096;

  caf::error add(const caf::actor_addr& who);

  /// Also forgets the subscribers that have ended.
  void remove(const caf::actor_addr& who);

  bool empty() const noexcept { return subscribers_.empty(); }

  /// Keeps the subscribers alive, so that no other call is the end of one.
  std::vector<caf::strong_actor_ptr> pin() const;

  template <class T>
  void tell(const T& news) const {
    for (const auto& x : subscribers_)
      notify(x, news);
  }

private:
  std::vector<caf::actor_addr> subscribers_;
};

} // namespace causal::detail
