#include "core/subscriber_list.hpp"

#include "causal/common/error.hpp"

#include <algorithm>

namespace causal::detail {

caf::error subscriber_list::add(const caf::actor_addr& who) {
  if (!who)
    return fail(errc::invalid_argument,
                "an anonymous subscription must name the subscriber");
  remove(who);
  if (subscribers_.size() == max_size)
    return fail(errc::limit_reached,
                "this actor has " + std::to_string(max_size) + " subscribers");
  subscribers_.push_back(who);
  return {};
}

void subscriber_list::remove(const caf::actor_addr& who) {
  auto stale = [&who](const caf::actor_addr& x) {
    auto actor = caf::actor_cast<caf::strong_actor_ptr>(x);
    return x == who || !actor || has_ended(*actor->get());
  };
  subscribers_.erase(
    std::remove_if(subscribers_.begin(), subscribers_.end(), stale),
    subscribers_.end());
}

std::vector<caf::strong_actor_ptr> subscriber_list::pin() const {
  std::vector<caf::strong_actor_ptr> result;
  result.reserve(subscribers_.size());
  for (const auto& x : subscribers_)
    result.push_back(caf::actor_cast<caf::strong_actor_ptr>(x));
  return result;
}

} // namespace causal::detail
