#pragma once

#include "support/node.hpp"

#include <future>

namespace test {

/// Holds up the network thread of a node for as long as it exists. To other
/// nodes, that is a frozen process.
class stall {
public:
  explicit stall(node& x) {
    x.sys.middleman().backend().post([held = gate_] { held.pass(); });
    gate_.await_arrival();
  }

  stall(const stall&) = delete;

  stall& operator=(const stall&) = delete;

  ~stall() { gate_.open(); }

private:
  gate gate_;
};

/// Sends more than the kernel's buffers hold.
inline void flood(const caf::actor& receiver) {
  for (int i = 0; i < 48; ++i)
    caf::anon_send(receiver, std::string(size_t{1} << 20U, 'x'));
}

/// Ends `x`, and tells whether that was over while `frozen` still held.
inline bool ends_during(std::optional<node>& x, std::optional<stall>& frozen) {
  // On CAF 0.17, a system waits for the thread that made it to let go of its
  // logger. So this thread ends it, and another one watches.
  std::promise<void> ended;
  auto in_time = std::async(std::launch::async, [&, end = ended.get_future()] {
    auto status = end.wait_for(patience / 4);
    frozen.reset();
    return status == std::future_status::ready;
  });
  x.reset();
  ended.set_value();
  return in_time.get();
}

inline caf::behavior text_sink(caf::event_based_actor*) {
  return {[](const std::string&) {}};
}

} // namespace test
