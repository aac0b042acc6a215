#pragma once

#include <sys/types.h>

#include <chrono>
#include <optional>
#include <string>
#include <vector>

namespace local_nodes {

/// The path of the running program.
std::string own_program();

/// A child process. It is killed with this object, and with the thread that has
/// started it, so none is left behind however this program ends.
class process {
public:
  /// Runs `command`, whose first word is looked up as a shell would.
  /// @throws std::system_error
  explicit process(std::vector<std::string> command);

  process(const process&) = delete;

  process& operator=(const process&) = delete;

  ~process() { kill(); }

  /// Does nothing once the process has been waited for.
  void signal(int number) const;

  /// Sends SIGSTOP, and waits until that has taken effect.
  void freeze() const;

  void thaw() const;

  /// Sends SIGKILL, and waits for the end.
  void kill();

  /// Does not wait.
  bool has_ended() const;

  /// Returns the exit status, or 128 plus the number of the fatal signal.
  int wait();

  /// The next line of its standard output. None at the end, or after `timeout`.
  std::optional<std::string> read_line(std::chrono::milliseconds timeout);

private:
  pid_t id_ = 0;
  int output_ = -1;
  std::string unread_;
  std::optional<int> status_;
};

} // namespace local_nodes
