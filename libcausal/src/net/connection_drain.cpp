#include "net/connection_drain.hpp"

#include "causal/common/log.hpp"
#include "net/security.hpp"

#include <sys/socket.h>

namespace causal::detail {

namespace {

/// Nothing shows how fast a node reads what the kernels already hold. So one
/// that still sends is given this many timeouts for it.
constexpr int timeouts_while_alive = 10;

constexpr size_t read_size = size_t{64} << 10U;

/// CAF's handle of a connection is its descriptor.
int descriptor_of(caf::io::connection_handle x) {
  return static_cast<int>(x.id());
}

} // namespace

void abort_connection(caf::io::scribe& x) {
  shutdown(descriptor_of(x.hdl()), SHUT_RDWR);
}

caf::behavior connection_drain::make_behavior() {
  return {
    [this](const caf::io::new_data_msg& x) { open_.at(x.handle).silent = 0; },
    [this](const caf::io::data_transferred_msg& x) {
      auto& state = open_.at(x.handle);
      state.stalled = state.silent = 0;
      if (x.remaining == 0)
        shutdown(descriptor_of(x.handle), SHUT_WR);
    },
    [this](const caf::io::connection_closed_msg& x) {
      if (system().has_openssl_manager())
        forget_tls_errors();
      finish(x.handle);
    },
  };
}

void connection_drain::adopt(caf::io::scribe_ptr socket, std::string peer) {
  auto x = socket->hdl();
  open_[x] = {socket, std::move(peer)};
  move_scribe(std::move(socket));
  configure_read(x, caf::io::receive_policy::at_most(read_size));
  ack_writes(x, true);
  flush(x);
}

void connection_drain::tick() {
  std::vector<caf::io::connection_handle> expired;
  for (auto& [x, state] : open_)
    if (++state.silent > ticks_per_timeout
        || ++state.stalled > timeouts_while_alive * ticks_per_timeout)
      expired.push_back(x);
  for (auto x : expired) {
    alert("node " + open_.at(x).peer
          + " has stopped reading, and may miss the last messages of this "
            "node, which is shutting down; to wait longer, raise "
            "causal.shutdown-timeout");
    finish(x);
  }
}

void connection_drain::when_done(std::function<void()> f) {
  if (open_.empty())
    f();
  else
    on_done_ = std::move(f);
}

void connection_drain::finish(caf::io::connection_handle x) {
  abort_connection(*open_.at(x).socket);
  close(x);
  open_.erase(x);
  if (open_.empty() && on_done_)
    std::exchange(on_done_, nullptr)();
}

} // namespace causal::detail
