#include "net/connect_prober.hpp"

#include <fcntl.h>
#include <netdb.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <memory>
#include <system_error>

namespace causal::detail {

namespace {

constexpr int poll_milliseconds = 50;
constexpr int max_polls = 40;

/// Returns an `errno`, or zero. Goes on only while `may_go_on` says so.
int try_address(const addrinfo& address,
                const std::function<bool()>& may_go_on) {
  pollfd fd{socket(address.ai_family, address.ai_socktype, 0), POLLOUT, 0};
  if (fd.fd < 0)
    return errno;
  auto is_connected
    = fcntl(fd.fd, F_SETFD, FD_CLOEXEC) == 0
      && fcntl(fd.fd, F_SETFL, O_NONBLOCK) == 0
      && connect(fd.fd, address.ai_addr, address.ai_addrlen) == 0;
  auto result = is_connected ? 0 : errno;
  for (int polls = 0; result == EINPROGRESS; ++polls) {
    socklen_t size = sizeof result;
    if (polls == max_polls || !may_go_on())
      result = ETIMEDOUT;
    else if (poll(&fd, 1, poll_milliseconds) == 1)
      getsockopt(fd.fd, SOL_SOCKET, SO_ERROR, &result, &size);
  }
  close(fd.fd);
  return result;
}

} // namespace

connect_prober::~connect_prober() {
  {
    std::lock_guard lock{mutex_};
    stopping_ = true;
  }
  wake_.notify_all();
  probes_.clear();
}

void connect_prober::probe(endpoint address, std::chrono::nanoseconds delay,
                           callback done) {
  probes_.remove_if([](const std::future<void>& x) {
    return x.wait_for(std::chrono::seconds{0}) == std::future_status::ready;
  });
  try {
    probes_.push_back(std::async(
      std::launch::async, [this, address = std::move(address), delay, done] {
        if (pause(delay))
          done(try_port(address));
      }));
  } catch (const std::system_error& no_thread) {
    done(no_thread.what());
  }
}

bool connect_prober::pause(std::chrono::nanoseconds time) {
  std::unique_lock lock{mutex_};
  return !wake_.wait_for(lock, time, [this] { return stopping_; });
}

std::string connect_prober::try_port(const endpoint& address) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (auto code
      = getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(),
                    &hints, &found))
    return gai_strerror(code);
  std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner{found, freeaddrinfo};
  auto result = EHOSTUNREACH;
  for (const auto* x = found; x != nullptr && result != 0; x = x->ai_next)
    result = try_address(*x, [this] { return pause({}); });
  return result == 0 ? "" : std::generic_category().message(result);
}

} // namespace causal::detail
