#pragma once

#include "trace/findings.hpp"
#include "trace/progress.hpp"

namespace causal::cli::trace {

/// What `causal trace check` prints.
class check_report {
public:
  check_report(const std::vector<execution>& runs, const findings& found,
               progress& meter);

  std::string text() const;

  std::string json() const;

private:
  struct summary {
    std::string label;
    size_t hosts = 0;
    size_t events = 0;
    /// Wrong clocks give no count.
    std::optional<uint64_t> concurrent_pairs;
  };

  const findings& found_;
  std::vector<summary> summaries_;
};

} // namespace causal::cli::trace
