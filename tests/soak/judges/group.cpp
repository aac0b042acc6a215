#include "soak/judges/judges.hpp"

namespace soak {

namespace {

/// A replica takes its position from the state that it was given. So a wrong
/// state shows here, and so does an update that one replica has missed.
std::map<uint64_t, serial> agreed_sequence(const history& record) {
  std::map<uint64_t, serial> result;
  for (const auto& x : record.deliveries) {
    const auto& first = result.emplace(x.position, x.update).first->second;
    if (!(first == x.update))
      throw violation{"at position " + std::to_string(x.position) + ", "
                      + x.by.name + " has update " + to_string(x.update)
                      + ", and another has " + to_string(first)};
  }
  if (result.empty() || result.rbegin()->first != result.size())
    throw violation{"there is a position that no replica has applied"};
  return result;
}

} // namespace

std::string judge_group(const history& record) {
  // A member may lose its last updates each time that it is dropped.
  std::map<incarnation, size_t> excuses;
  size_t rejoinings = 0;
  for (const auto& x : record.views) {
    if (x.status == member_status::rejoining) {
      ++excuses[x.by];
      ++rejoinings;
    }
  }
  auto sequence = agreed_sequence(record);
  std::map<incarnation, uint64_t> latest;
  for (const auto& [position, update] : sequence) {
    auto& before = latest[update.origin];
    if (update.count <= before
        || (update.count > before + 1 && excuses[update.origin]-- == 0))
      throw violation{"at position " + std::to_string(position) + ", update "
                      + to_string(update) + " follows its sender's "
                      + std::to_string(before)};
    before = update.count;
  }
  return std::to_string(sequence.size()) + " updates in one order, "
         + std::to_string(rejoinings) + " times a member rejoined";
}

} // namespace soak
