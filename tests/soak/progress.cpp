#include "soak/progress.hpp"

#include <algorithm>

namespace soak {

namespace {

/// Looks only at the newest entries. An old one that was read late hides those
/// before it, but more will follow.
template <class Report, class Predicate>
size_t count_since(instant begin, const entries<Report>& all, Predicate fits) {
  size_t result = 0;
  for (auto x = all.rbegin(); x != all.rend() && x->at > begin; ++x)
    if (fits(*x))
      ++result;
  return result;
}

bool sees_all(const incarnation& who, const history& record,
              const std::set<incarnation>& living) {
  auto latest = std::find_if(record.views.rbegin(), record.views.rend(),
                             [&](const auto& x) { return x.by == who; });
  return latest != record.views.rend()
         && latest->status == member_status::active
         && std::is_permutation(living.begin(), living.end(),
                                latest->members.begin(), latest->members.end());
}

} // namespace

std::string lacking_since(instant calm, const history& record,
                          const std::set<incarnation>& living) {
  std::string result;
  auto lacks = [&](const std::string& what) {
    result += (result.empty() ? "" : ", ") + what;
  };
  auto demand = [&](const std::string& what, const auto& all, auto fits) {
    if (count_since(calm, all, fits) == 0)
      lacks(what);
  };
  for (const auto& who : living) {
    demand("a snapshot by " + who.name, record.cuts, [&](const auto& x) {
      return x.by == who && x.asked > calm && x.ledgers.size() == living.size();
    });
    demand("a payment by " + who.name, record.receipts, [&](const auto& x) {
      return x.payment.origin == who && !(x.by == who);
    });
    demand("a computation of " + who.name, record.endings, [&](const auto& x) {
      return x.by == who && x.begun > calm
             && x.messages == jobs_in_a_computation;
    });
    demand("an update by " + who.name, record.deliveries, [&](const auto& x) {
      return x.by == who && x.update.origin == who && x.sent > calm;
    });
    if (!sees_all(who, record, living))
      lacks("a view of all at " + who.name);
  }
  for (auto election : all_elections)
    demand("the preferred leader of " + to_string(election), record.acts,
           [&](const auto& x) {
             return x.election == election && x.asked > calm
                    && x.by.own_slot() == preferred_leader(election);
           });
  return result;
}

bool has_measured_since(instant begin, const history& record) {
  return std::all_of(
    long_lived_slots.begin(), long_lived_slots.end(), [&](slot own) {
      auto is_own = [own](const auto& x) { return x.by.own_slot() == own; };
      return count_since(begin, record.usages, is_own) >= 3;
    });
}

} // namespace soak
