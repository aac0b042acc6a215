#include "local_nodes/reserved_port.hpp"

#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <system_error>

namespace local_nodes {

// The kernel gives a bound port to nobody who asks for any. It lets in one who
// names it, if both allow reuse and this socket does not listen.
reserved_port::reserved_port()
  : socket_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  sockaddr_in where{};
  where.sin_family = AF_INET;
  where.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  auto* address = reinterpret_cast<sockaddr*>(&where);
  socklen_t size = sizeof where;
  int yes = 1;
  if (socket_ < 0 || bind(socket_, address, size) != 0
      || setsockopt(socket_, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) != 0
      || getsockname(socket_, address, &size) != 0) {
    auto cause = errno;
    if (socket_ >= 0)
      close(socket_);
    throw std::system_error{cause, std::generic_category(),
                            "cannot reserve a port on loopback"};
  }
  number_ = ntohs(where.sin_port);
}

reserved_port::~reserved_port() {
  close(socket_);
}

} // namespace local_nodes
