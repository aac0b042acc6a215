#include "soak/judges/judges.hpp"

#include <algorithm>

namespace soak {

std::string judge_computations(const history& record) {
  struct work {
    uint64_t jobs = 0;
    instant last;
  };
  std::map<serial, work> done;
  for (const auto& x : record.jobs) {
    auto& its = done[x.computation];
    ++its.jobs;
    its.last = std::max(its.last, x.at);
  }
  std::array<size_t, termination_algorithms> whole{};
  for (const auto& x : record.endings) {
    const auto& its = done[x.computation];
    auto name = "computation " + to_string(x.computation);
    if (its.last > x.at)
      throw violation{name + " was reported at " + to_string(x.at)
                      + ", and had a job at " + to_string(its.last)};
    if (its.jobs != x.messages)
      throw violation{name + " had " + std::to_string(its.jobs)
                      + " jobs, and its report says "
                      + std::to_string(x.messages)};
    if (its.jobs == jobs_in_a_computation)
      ++whole.at(x.computation.count % termination_algorithms);
  }
  if (std::count(whole.begin(), whole.end(), 0) > 0)
    throw violation{"one algorithm has reported no whole computation"};
  return std::to_string(record.endings.size()) + " of "
         + std::to_string(done.size()) + " reported as over";
}

} // namespace soak
