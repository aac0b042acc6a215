#pragma once

#include "local_nodes/process.hpp"
#include "local_nodes/reserved_port.hpp"
#include "soak/history.hpp"
#include "support/scratch.hpp"

#include <set>

namespace soak {

/// The five processes, whose reports it adds to a history. They end with it.
class cluster {
public:
  /// Unless `journal` is empty, each report is also written to that file.
  cluster(history& record, const std::string& journal);

  void start(slot x);

  void kill(slot x);

  void pause(slot x);

  void resume(slot x);

  /// Reads reports until `age` has grown by `span`.
  /// @throws violation if a process has ended by itself.
  void run_for(std::chrono::nanoseconds span);

  /// Kills all, and reads their last reports.
  void stop();

  /// The time for which it has run, less that in which the driver was held up.
  std::chrono::nanoseconds age() const noexcept { return age_; }

  std::set<incarnation> living() const;

private:
  struct slot_state {
    local_nodes::reserved_port port;
    size_t starts = 0;
    incarnation who;
    std::optional<local_nodes::process> process;
  };

  void read_reports(slot_state& x);

  void note(const slot_state& x, const char* action);

  history& record_;
  std::vector<std::string> options_;
  std::ofstream journal_;
  test::scratch folder_;
  std::map<slot, slot_state> slots_;
  std::chrono::nanoseconds age_{};
};

} // namespace soak
