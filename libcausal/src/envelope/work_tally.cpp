#include "causal/clock/work_tally.hpp"

#include "causal/detail/base/bytes.hpp"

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

void work_tally::write(byte_buffer& out) const {
  write_fields(out, messages, actors, control_messages, failed_actors,
               failures.size());
  for (const auto& x : failures)
    write_fields(out, x.actor, x.reason);
}

work_tally work_tally::read(byte_reader& in) {
  work_tally x{in.varint(), in.varint(), in.varint(), in.varint()};
  x.failures.resize(in.varint(max_failures));
  for (auto& failure : x.failures)
    failure = {in.text(max_text_size), in.text(max_text_size)};
  return x;
}

} // namespace causal::detail
