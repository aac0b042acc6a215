#pragma once

#include "support/harness.hpp"

namespace test {

/// Writes down each number that it handles, and who has sent it.
class message_recorder final : public causal::event_based_actor {
public:
  struct entry {
    int32_t number = 0;
    caf::actor sender;
    /// The handle in the recorder's state, and the one in the message, if any.
    caf::actor partner;
    caf::actor in_message;
    causal::stamp at;
  };

  struct config {
    std::string name;
    /// Runs unless the actor has been restored.
    std::function<void(message_recorder&)> start = [](message_recorder&) {};
    channel<entry> handled = {};
    /// Skips all numbers, which so stay in flight.
    bool is_deaf = false;
  };

  message_recorder(caf::actor_config& cfg, config own)
    : event_based_actor(cfg), own_(std::move(own)) {}

  caf::behavior make_behavior() override {
    if (!enroll(own_.name, partner))
      own_.start(*this);
    set_default_handler(caf::skip);
    if (own_.is_deaf)
      return {[](caf::ok_atom) {}};
    auto note = [this](int32_t x, const caf::actor& in_message) {
      own_.handled.put({x, caf::actor_cast<caf::actor>(current_sender()),
                        partner, in_message, stamp()});
    };
    return {
      note,
      [note](int32_t x) { note(x, nullptr); },
      [this](caf::forward_atom, int32_t x) { mail(x).send(partner); },
      [](caf::get_atom) { return int32_t{99}; },
    };
  }

  /// Breaks the cycles of handles.
  void on_exit() override {
    partner = nullptr;
    own_.start = nullptr;
  }

  caf::actor partner;

private:
  config own_;
};

template <caf::spawn_options Options = caf::no_spawn_options>
caf::actor spawn_recorder(harness& h, message_recorder::config own) {
  return h.own(h.sys.spawn<message_recorder, Options>(std::move(own)));
}

/// Spawns a recorder that skips all numbers, so that they stay in flight.
inline caf::actor spawn_skipping_recorder(
  harness& h, const std::string& name,
  const std::function<void(message_recorder&)>& start
  = [](message_recorder&) {}) {
  return spawn_recorder(h, {name, start, {}, true});
}

/// The options of a recorder that aborts unless its state is restored.
inline message_recorder::config
must_be_restored(const std::string& name,
                 const channel<message_recorder::entry>& handled = {}) {
  return {name, [](message_recorder&) { std::abort(); }, handled};
}

} // namespace test
