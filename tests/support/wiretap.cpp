#include "support/wiretap.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstring>

namespace test {

namespace {

// The layout of a frame's header, which is the same on both CAF lines.
constexpr ptrdiff_t header_size = 32;
constexpr size_t flags_at = 3;
constexpr size_t length_at = 4;
constexpr size_t receiver_at = 24;

constexpr unsigned trailer_flag = 0x10;
constexpr unsigned legacy_trailer_flag = 0x80;

constexpr int poll_milliseconds = 5;

void write_all(int socket, const std::vector<uint8_t>& bytes) {
  send(socket, bytes.data(), bytes.size(), MSG_NOSIGNAL);
}

/// Returns false when the other side has closed.
bool read_some(int socket, std::vector<uint8_t>& bytes) {
  std::array<uint8_t, 16384> piece{};
  auto size = std::max(read(socket, piece.data(), piece.size()), ssize_t{0});
  bytes.insert(bytes.end(), piece.begin(), piece.begin() + size);
  return size > 0;
}

} // namespace

bool wiretap::frame::is_for_actor() const {
  return (header[0] == 2 || header[0] == 3) && header[receiver_at] != 0xFF;
}

size_t wiretap::frame::trailer_size() const {
  if ((header[flags_at] & (trailer_flag | legacy_trailer_flag)) == 0)
    return 0;
  size_t body = 0;
  for (size_t i = 2; i <= 5; ++i)
    body = body << 8U | payload[payload.size() - i];
  return body + 5;
}

bool wiretap::frame::is_legacy_hello() const {
  return (header[flags_at] & trailer_flag) != 0
         && (header[flags_at] & legacy_trailer_flag) != 0;
}

void wiretap::frame::downgrade() {
  header[flags_at] &= static_cast<uint8_t>(~trailer_flag);
}

void wiretap::frame::remove_legacy_flag() {
  header[flags_at] &= static_cast<uint8_t>(~legacy_trailer_flag);
}

wiretap::wiretap(uint16_t server_port) : server_port_(server_port) {
  listen(port_.descriptor(), 4);
  thread_ = std::thread{[this] { run(); }};
}

wiretap::~wiretap() {
  must_stop_ = true;
  thread_.join();
}

void wiretap::watch(std::function<void(frame&)> f) {
  std::lock_guard lock{mutex_};
  watcher_ = std::move(f);
}

void wiretap::run() {
  sockaddr_in where{};
  where.sin_family = AF_INET;
  where.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  where.sin_port = htons(server_port_);
  while (!must_stop_) {
    pollfd listener{port_.descriptor(), POLLIN, 0};
    if (poll(&listener, 1, poll_milliseconds) != 1)
      continue;
    auto client = accept(listener.fd, nullptr, nullptr);
    auto server = socket(AF_INET, SOCK_STREAM, 0);
    if (connect(server, reinterpret_cast<sockaddr*>(&where), sizeof where) == 0)
      carry(client, server);
    close(client);
    close(server);
  }
}

void wiretap::carry(int client, int server) {
  int yes = 1;
  for (auto socket : {client, server})
    setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
  std::vector<uint8_t> upward;
  while (!must_stop_ && !must_cut_.exchange(false)) {
    std::array<pollfd, 2> ends{{{client, POLLIN, 0}, {server, POLLIN, 0}}};
    poll(ends.data(), ends.size(), poll_milliseconds);
    std::vector<uint8_t> downward;
    if ((ends[0].revents != 0 && !read_some(client, upward))
        || (ends[1].revents != 0 && !read_some(server, downward)))
      return;
    forward(upward, server);
    write_all(client, downward);
  }
}

void wiretap::forward(std::vector<uint8_t>& bytes, int server) {
  while (bytes.size() >= header_size) {
    uint32_t length = 0;
    std::memcpy(&length, &bytes[length_at], sizeof length);
    if (bytes.size() - header_size < ntohl(length))
      return;
    auto middle = bytes.begin() + header_size;
    auto end = middle + ntohl(length);
    frame x{{bytes.begin(), middle}, {middle, end}};
    bytes.erase(bytes.begin(), end);
    if (std::lock_guard lock{mutex_}; watcher_)
      watcher_(x);
    length = htonl(static_cast<uint32_t>(x.payload.size()));
    std::memcpy(&x.header[length_at], &length, sizeof length);
    write_all(server, x.header);
    write_all(server, x.payload);
  }
}

} // namespace test
