#include "isolated.hpp"

#include <linux/tcp.h>
#include <netinet/in.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <ctime>
#include <fstream>
#include <stdexcept>

namespace bench {

twin::twin(const std::function<void(twin&)>& work) {
  std::array<int, 2> ends{};
  std::fflush(nullptr);
  if (socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends.data()) != 0
      || (child_ = fork()) < 0)
    throw std::runtime_error{"cannot start a process for a run"};
  socket_ = ends[child_ == 0 ? 1 : 0];
  close(ends[child_ == 0 ? 0 : 1]);
  if (child_ != 0)
    return;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  try {
    work(*this);
  } catch (const std::exception& failure) {
    std::fprintf(stderr, "causal-bench: %s\n", failure.what());
  }
  _exit(0);
}

twin::~twin() {
  close(socket_);
  waitpid(child_, nullptr, 0);
}

void twin::write(const void* data, size_t size) const {
  ::send(socket_, data, size, MSG_NOSIGNAL);
}

void twin::read(void* data, size_t size) const {
  if (recv(socket_, data, size, 0) != static_cast<ssize_t>(size))
    throw std::runtime_error{
      "a run has ended without a result; it may have run out of memory"};
}

int64_t resident_bytes() {
  int64_t all_pages = 0;
  int64_t resident_pages = 0;
  std::ifstream{"/proc/self/statm"} >> all_pages >> resident_pages;
  return resident_pages * sysconf(_SC_PAGESIZE);
}

int64_t peak_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return int64_t{usage.ru_maxrss} * 1024;
}

std::chrono::duration<double> cpu_time() {
  timespec time{};
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
  return std::chrono::seconds{time.tv_sec}
         + std::chrono::nanoseconds{time.tv_nsec};
}

uint64_t tcp_bytes_received() {
  constexpr int max_descriptors = 1024;
  uint64_t sum = 0;
  for (int descriptor = 0; descriptor < max_descriptors; ++descriptor) {
    tcp_info info{};
    socklen_t size = sizeof info;
    if (getsockopt(descriptor, IPPROTO_TCP, TCP_INFO, &info, &size) == 0)
      sum += info.tcpi_bytes_received;
  }
  return sum;
}

} // namespace bench
