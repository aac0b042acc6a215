#pragma once

#include "compat/io.hpp"

#include <string>
#include <unordered_map>

namespace causal::detail {

/// Makes each later read and write on `x` fail. A connection that is merely
/// closed stays in CAF's event loop, and so holds up the shutdown, until the
/// other side has taken all that was written to it.
void abort_connection(caf::io::scribe& x);

/// Closes the gateway's connections when the system shuts down, so that a
/// running node gets all that was sent to it, and a frozen one is left behind.
///
/// Each connection is flushed, half-closed, and then read until the other node
/// closes it too. Closing it sooner would answer that node's next heartbeat
/// with a reset, on which it drops what it has not read yet.
///
/// All of it runs on the network thread.
class connection_drain final : public caf::io::broker {
public:
  /// How many calls of `tick` make up `causal.shutdown-timeout`.
  static constexpr int ticks_per_timeout = 10;

  using caf::io::broker::broker;

  const char* name() const override { return "causal.connection-drain"; }

  caf::behavior make_behavior() override;

  /// Takes over a connection to the node called `peer`.
  /// @pre Its write buffer is not empty.
  void adopt(caf::io::scribe_ptr socket, std::string peer);

  /// Gives up on the nodes that have stalled for too long.
  void tick();

  /// Calls `f` when no connection is left.
  void when_done(std::function<void()> f);

private:
  struct progress {
    caf::io::scribe_ptr socket;
    std::string peer;
    /// The ticks since the node has last taken any bytes.
    int stalled = 0;
    /// The ticks since it has last taken or sent any.
    int silent = 0;
  };

  void finish(caf::io::connection_handle x);

  std::unordered_map<caf::io::connection_handle, progress> open_;
  std::function<void()> on_done_;
};

} // namespace causal::detail
