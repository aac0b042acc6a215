#pragma once

#include "support/harness.hpp"

namespace test {

/// Enrolls one value, and skips each message but `get_atom`.
template <class T>
class state_holder final : public causal::event_based_actor {
public:
  state_holder(caf::actor_config& cfg, std::string name, T value)
    : event_based_actor(cfg),
      name_(std::move(name)),
      value_(std::move(value)) {}

  caf::behavior make_behavior() override {
    enroll(name_, value_);
    set_default_handler(caf::skip);
    return {[this](caf::get_atom) { return stamp(); }};
  }

private:
  std::string name_;
  T value_;
};

/// A system with a snapshot actor.
class snapshot_harness : public harness {
public:
  using harness::harness;

  template <caf::spawn_options Options = caf::no_spawn_options, class T>
  caf::actor keep(const std::string& name, T value) {
    return own(sys.spawn<state_holder<T>, Options>(name, std::move(value)));
  }

  causal::snapshot take() {
    return ask<causal::snapshot>(snapshots, causal::take_atom_v);
  }

  caf::error failure() { return error_from(snapshots, causal::take_atom_v); }

  caf::actor snapshots = causal::spawn_snapshot_actor(sys);
};

/// Renders each message in flight as `from>to:content`.
inline std::vector<std::string> in_flight(const causal::snapshot& snap) {
  std::vector<std::string> result;
  for (const auto& [from, to, content] : snap.in_flight()) {
    auto& line = result.emplace_back(from);
    line += '>' + to + ':';
    line += content.match_elements<int32_t>()
              ? std::to_string(content.get_as<int32_t>(0))
              : "?";
  }
  return result;
}

/// Adds up all states, and the numbers in flight.
inline int32_t money_in(const causal::snapshot& snap) {
  int32_t sum = 0;
  for (const auto& name : snap.names())
    sum += harness::value_of(snap.state<int32_t>(name));
  for (const auto& x : snap.in_flight())
    if (x.content.match_elements<int32_t>())
      sum += x.content.get_as<int32_t>(0);
  return sum;
}

using lines = std::vector<std::string>;

} // namespace test
