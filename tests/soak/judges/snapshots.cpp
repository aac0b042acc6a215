#include "soak/judges/judges.hpp"

#include <algorithm>
#include <set>

namespace soak {

namespace {

/// The payments of one sender that one ledger has ever handled, in that order.
class channel {
public:
  /// `rank` counts the ledger's receipts from all senders.
  void add(uint64_t rank, uint64_t count) {
    auto highest = arrivals_.empty() ? 0 : arrivals_.back().highest;
    arrivals_.push_back({rank, count, std::max(highest, count)});
    ranks_[count] = rank;
  }

  /// Says why sent = received + in flight does not hold, or nothing.
  std::string flaw(uint64_t sent, uint64_t received,
                   const std::set<uint64_t>& in_flight) const {
    auto is_in_state = [&](const arrival& x) { return x.rank <= received; };
    auto later
      = std::partition_point(arrivals_.begin(), arrivals_.end(), is_in_state);
    if (later != arrivals_.begin() && std::prev(later)->highest > sent)
      return std::to_string(std::prev(later)->highest)
             + " is received, but not sent";
    for (auto count : in_flight) {
      if (count > sent)
        return std::to_string(count) + " is in flight, but not sent";
      if (auto x = ranks_.find(count);
          x != ranks_.end() && x->second <= received)
        return std::to_string(count) + " is in flight, and also received";
    }
    for (; later != arrivals_.end() && later->lowest <= sent; ++later)
      if (later->count <= sent && in_flight.count(later->count) == 0)
        return std::to_string(later->count)
               + " is sent and came later, but is not in flight";
    return {};
  }

  /// Call it after the last `add`.
  void close() {
    auto lowest = UINT64_MAX;
    for (auto x = arrivals_.rbegin(); x != arrivals_.rend(); ++x)
      x->lowest = lowest = std::min(lowest, x->count);
  }

private:
  struct arrival {
    uint64_t rank = 0;
    uint64_t count = 0;
    /// Of the counts up to here, and of those from here on.
    uint64_t highest = 0;
    uint64_t lowest = 0;
  };

  std::vector<arrival> arrivals_;
  std::map<uint64_t, uint64_t> ranks_;
};

/// What one ledger has reported.
struct diary {
  std::vector<instant> times;
  std::map<incarnation, channel> channels;
};

std::map<incarnation, diary> diaries_in(const history& record) {
  std::map<incarnation, diary> result;
  for (const auto& x : record.receipts) {
    auto& own = result[x.by];
    own.times.push_back(x.at);
    own.channels[x.payment.origin].add(own.times.size(), x.payment.count);
  }
  for (auto& [owner, own] : result)
    for (auto& [sender, x] : own.channels)
      x.close();
  return result;
}

[[noreturn]] void refuse(const entry<cut>& x, const std::string& why) {
  throw violation{"in the snapshot of " + x.by.name + " at " + to_string(x.at)
                  + ", " + why};
}

/// Only a process that is starting has no ledger yet.
void check_slots(const entry<cut>& x, const history& record) {
  for (auto which : all_slots) {
    auto ledgers
      = std::count_if(x.ledgers.begin(), x.ledgers.end(), [&](const auto& y) {
          return y.owner.own_slot() == which;
        });
    auto is_starting = [&](const auto& y) {
      return y.first.own_slot() == which && y.second.begin < x.at
             && y.second.end > x.asked;
    };
    if (ledgers != 1
        && std::none_of(record.startups.begin(), record.startups.end(),
                        is_starting))
      refuse(x, std::string{"slot "} + static_cast<char>(which) + " has "
                  + std::to_string(ledgers) + " ledgers");
  }
}

void check_ledger(const entry<cut>& x, const cut::books& own, diary& truth) {
  if (own.received > truth.times.size())
    refuse(x, own.owner.name + " has receipts that it never reported");
  if (own.received < truth.times.size() && truth.times[own.received] < x.asked)
    refuse(x, "the state of " + own.owner.name + " is older than the request");
  for (const auto& sender : x.ledgers) {
    auto route
      = "from " + sender.owner.name + " to " + own.owner.name + ", payment ";
    std::set<uint64_t> in_flight;
    for (const auto& [payment, to] : x.in_flight)
      if (to == own.owner && payment.origin == sender.owner
          && !in_flight.insert(payment.count).second)
        refuse(x, route + std::to_string(payment.count) + " is there twice");
    auto flaw
      = truth.channels[sender.owner].flaw(sender.sent, own.received, in_flight);
    if (!flaw.empty())
      refuse(x, route + flaw);
  }
}

} // namespace

std::string judge_snapshots(const history& record) {
  auto diaries = diaries_in(record);
  size_t in_flight = 0;
  for (const auto& x : record.cuts) {
    check_slots(x, record);
    for (const auto& own : x.ledgers)
      check_ledger(x, own, diaries[own.owner]);
    in_flight += x.in_flight.size();
  }
  if (in_flight == 0)
    throw violation{"no snapshot has had a payment in flight"};
  return std::to_string(record.cuts.size()) + " consistent, with "
         + std::to_string(in_flight) + " payments in flight";
}

} // namespace soak
