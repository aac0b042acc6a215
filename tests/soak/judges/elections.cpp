#include "soak/judges/judges.hpp"

namespace soak {

namespace {

/// The leader was leading by `first`, and still or again at `last`.
struct tenure {
  incarnation leader;
  instant first;
  instant last;
};

std::string to_string(term x, const tenure& its) {
  return "term " + std::to_string(static_cast<uint64_t>(x)) + " of "
         + its.leader.name;
}

std::map<term, tenure> tenures_in(election_kind election,
                                  const history& record) {
  std::map<term, tenure> result;
  for (const auto& x : record.acts) {
    if (x.election != election)
      continue;
    auto& known
      = result.emplace(x.in, tenure{x.by, x.at, x.asked}).first->second;
    if (!(known.leader == x.by))
      throw violation{x.by.name + " has also led in " + to_string(x.in, known)};
    known.last = x.asked;
  }
  return result;
}

} // namespace

std::string judge_elections(const history& record) {
  std::string seen;
  for (auto election : all_elections) {
    auto tenures = tenures_in(election, record);
    if (tenures.empty())
      throw violation{"nobody has led by " + to_string(election)};
    for (auto old = tenures.begin(); old != tenures.end(); ++old)
      for (auto next = std::next(old); next != tenures.end(); ++next)
        if (next->second.first < old->second.last)
          throw violation{to_string(old->first, old->second) + " went on at "
                          + to_string(old->second.last) + ", after "
                          + to_string(next->first, next->second)
                          + " had begun"};
    seen += (seen.empty() ? "" : ", ") + std::to_string(tenures.size())
            + " terms by " + to_string(election);
  }
  return seen;
}

} // namespace soak
