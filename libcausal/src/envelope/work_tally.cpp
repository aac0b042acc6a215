#include "envelope/work_tally.hpp"

namespace causal::detail {

work_tally& work_tally::operator+=(const work_tally& other) {
  messages += other.messages;
  actors += other.actors;
  control_messages += other.control_messages;
  failed_actors += other.failed_actors;
  for (const auto& x : other.failures)
    if (failures.size() < max_failures)
      failures.push_back(
        {x.actor.substr(0, max_text_size), x.reason.substr(0, max_text_size)});
  return *this;
}

} // namespace causal::detail
