#pragma once

#include "soak/reports.hpp"

#include <map>
#include <stdexcept>

namespace soak {

/// A broken guarantee, or a lack of progress.
struct violation : std::runtime_error {
  using runtime_error::runtime_error;
};

/// The nodes' `causal.clock`.
enum class clock_mode : uint8_t { hybrid, lamport };

template <class Report>
struct entry : Report {
  incarnation by;
  instant at;
};

/// Each process's reports are in the order in which it wrote them.
template <class Report>
using entries = std::vector<entry<Report>>;

/// All that the processes have reported, and what the driver has done to them.
struct history {
  /// From the start of a process until it was ready, or else killed.
  struct startup {
    instant begin;
    instant end = instant::max();
  };

  /// @throws violation for a complaint, or a line that is no report.
  void add(const incarnation& by, const std::string& line);

  clock_mode clock{};
  std::map<incarnation, startup> startups;
  entries<usage> usages;
  entries<act> acts;
  entries<receipt> receipts;
  entries<cut> cuts;
  entries<job> jobs;
  entries<ending> endings;
  entries<delivery> deliveries;
  entries<view> views;
  /// The stretch after each fault in which all was well again.
  std::vector<std::pair<instant, instant>> quiet_periods;
};

/// A time as the reports spell it, by which the journal can be searched.
std::string to_string(instant x);

} // namespace soak
