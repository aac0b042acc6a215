#pragma once

#include "soak/lines.hpp"
#include "soak/reports.hpp"

#include <algorithm>
#include <cstdio>

namespace soak {

/// The line is in the pipe when this returns, so a kill hides nothing that has
/// had an effect.
template <class Report>
void say(Report x) {
  std::ostringstream out;
  auto at = now();
  out << Report::word;
  write(out, at);
  write(out, x);
  auto line = out.str();
  std::replace(line.begin(), line.end(), '\n', ' ');
  std::puts(line.c_str());
  std::fflush(stdout);
}

} // namespace soak
