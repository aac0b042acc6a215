#pragma once

#include <cstdint>
#include <string>

namespace local_nodes {

/// A free port on loopback, which stays out of other programs' hands for as
/// long as this object exists. A node can listen at it, end, and listen again.
class reserved_port {
public:
  /// @throws std::system_error
  reserved_port();

  reserved_port(const reserved_port&) = delete;

  reserved_port& operator=(const reserved_port&) = delete;

  ~reserved_port();

  uint16_t number() const noexcept { return number_; }

  /// As `causal.listen` and `causal.peers` take it.
  std::string address() const { return "127.0.0.1:" + std::to_string(number_); }

  /// Bound, and not listening.
  int descriptor() const noexcept { return socket_; }

private:
  int socket_;
  uint16_t number_ = 0;
};

} // namespace local_nodes
