#include "local_nodes/process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <filesystem>
#include <system_error>

namespace local_nodes {

namespace {

/// As in a shell.
constexpr int cannot_run = 127;
constexpr int by_signal = 128;

/// Between `fork` and `exec`, a threaded program may only make system calls.
[[noreturn]] void become(char* const* words, int output, pid_t parent) {
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent
      && dup2(output, STDOUT_FILENO) >= 0) {
    closefrom(STDERR_FILENO + 1);
    execvp(words[0], words);
  }
  _exit(cannot_run);
}

} // namespace

std::string own_program() {
  return std::filesystem::read_symlink("/proc/self/exe");
}

process::process(std::vector<std::string> command) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (auto& word : command)
    words.push_back(word.data());
  words.push_back(nullptr);
  auto parent = getpid();
  std::array<int, 2> ends{-1, -1};
  id_ = pipe2(ends.data(), O_CLOEXEC) == 0 ? fork() : -1;
  if (id_ == 0)
    become(words.data(), ends[1], parent);
  auto cause = errno;
  close(ends[1]);
  output_ = ends[0];
  if (id_ < 0) {
    close(output_);
    throw std::system_error{cause, std::generic_category(),
                            "cannot start " + command.front()};
  }
}

void process::signal(int number) const {
  if (!status_)
    ::kill(id_, number);
}

void process::freeze() const {
  signal(SIGSTOP);
  siginfo_t news{};
  if (!status_)
    waitid(P_PID, static_cast<id_t>(id_), &news, WSTOPPED | WEXITED | WNOWAIT);
}

void process::thaw() const {
  signal(SIGCONT);
}

void process::kill() {
  signal(SIGKILL);
  wait();
  if (output_ >= 0)
    close(output_);
  output_ = -1;
}

bool process::has_ended() const {
  siginfo_t news{};
  if (!status_)
    waitid(P_PID, static_cast<id_t>(id_), &news, WEXITED | WNOHANG | WNOWAIT);
  return status_ || news.si_pid != 0;
}

int process::wait() {
  for (int raw = 0; !status_;) {
    if (waitpid(id_, &raw, 0) == id_)
      status_ = WIFEXITED(raw) ? WEXITSTATUS(raw) : by_signal + WTERMSIG(raw);
    else if (errno != EINTR)
      status_ = cannot_run;
  }
  return *status_;
}

std::optional<std::string>
process::read_line(std::chrono::milliseconds timeout) {
  using clock = std::chrono::steady_clock;
  auto deadline = clock::now() + timeout;
  while (unread_.find('\n') == std::string::npos) {
    auto left = std::chrono::ceil<decltype(timeout)>(deadline - clock::now());
    pollfd source{output_, POLLIN, 0};
    std::array<char, 4096> bytes{};
    if (output_ < 0
        || poll(&source, 1, std::max(0, static_cast<int>(left.count()))) != 1)
      return std::nullopt;
    auto size = read(output_, bytes.data(), bytes.size());
    if (size <= 0)
      return std::nullopt;
    unread_.append(bytes.data(), static_cast<size_t>(size));
  }
  auto line = unread_.substr(0, unread_.find('\n'));
  unread_.erase(0, line.size() + 1);
  return line;
}

} // namespace local_nodes
