#include "services/election/seating.hpp"

#include <algorithm>
#include <set>

namespace causal::detail {

seating::seating(election_options options,
                 const std::vector<std::string>& peers)
  : options_(std::move(options)) {
  places_.push_back({{}, {}, true, options_.member, options_.priority});
  for (const auto& address : peers)
    places_.push_back({address});
}

std::optional<seat> seating::seat_of(link_id link) const {
  auto at = place_of(link);
  return at && places_[*at].taken ? at : std::nullopt;
}

charter seating::charter_for(link_id link, bool wants_reply) const {
  charter result{options_, {}, {}, wants_reply};
  for (seat x = own_seat + 1; x < size(); ++x)
    result.peers.push_back(places_[x].address);
  if (auto at = place_of(link))
    result.you = places_[*at].address;
  return result;
}

caf::error seating::dispute() const {
  for (const auto& x : guests_)
    if (x.second.dispute)
      return x.second.dispute;
  return {};
}

void seating::update(const std::vector<member_state>& nodes, instant now,
                     changes& out) {
  std::map<std::string_view, link_id> links;
  for (const auto& x : nodes)
    links.emplace(x.address, x.link);
  by_link_.clear();
  for (seat at = own_seat + 1; at < size(); ++at) {
    auto& x = places_[at];
    auto link = links[x.address];
    // A node that is listed under two addresses has one vote.
    if (link != link_id{} && !by_link_.emplace(link, at).second)
      link = {};
    if (std::exchange(x.link, link) == link)
      continue;
    if (std::exchange(x.taken, false))
      out.parted.push_back(at);
    if (link != link_id{})
      out.reached.push_back(link);
  }
  for (auto& [link, x] : guests_) {
    if (seat_of(link))
      continue;
    review(link, x, now, out);
    // What it has said so far was not listened to. A charter has it repeated.
    if (seat_of(link)
        && std::count(out.reached.begin(), out.reached.end(), link) == 0)
      out.reached.push_back(link);
  }
}

void seating::greet(link_id link, std::string node, charter theirs, instant now,
                    changes& out) {
  auto& x = guests_.try_emplace(link, guest{{}, {}, now}).first->second;
  x.node = std::move(node);
  x.said = std::move(theirs);
  review(link, x, now, out);
}

void seating::dismiss(link_id link, changes& out) {
  guests_.erase(link);
  if (auto at = seat_of(link)) {
    places_[*at].taken = false;
    out.parted.push_back(*at);
  }
}

std::optional<seat> seating::place_of(link_id link) const {
  auto at = by_link_.find(link);
  return at != by_link_.end() ? std::optional{at->second} : std::nullopt;
}

void seating::review(link_id link, guest& x, instant now, changes& out) {
  auto at = place_of(link);
  auto dispute = objection(x, at);
  if (at && std::exchange(places_[*at].taken, !dispute) != !dispute)
    (dispute ? out.parted : out.met).push_back(*at);
  if (at && !dispute) {
    places_[*at].name = x.said.options.member;
    places_[*at].priority = x.said.options.priority;
  }
  if ((!at || x.said.you.empty()) && now < x.since + time_to_call_back)
    return;
  if (dispute && describe(dispute) != describe(x.dispute))
    out.disputes.push_back(dispute);
  x.dispute = std::move(dispute);
}

caf::error seating::objection(const guest& x, std::optional<seat> at) const {
  const auto& theirs = x.said.options;
  auto refuse = [&](errc code, const std::string& reason) {
    return fail(code, in_quotes(options_.member) + " refuses "
                        + in_quotes(theirs.member) + " on " + x.node
                        + " in the election " + in_quotes(options_.election)
                        + ": " + reason);
  };
  if (auto what = difference(options_, theirs); !what.empty())
    return refuse(errc::invalid_argument, "it disagrees, with " + what);
  auto what = !at ? "it is not among this member's peers"
                  : difference_of_lists(x.said, *at);
  if (!what.empty())
    return refuse(errc::invalid_argument,
                  "they disagree about the list of members: " + what
                    + "; give all members the same addresses, spelled alike");
  for (seat other = 0; other < size(); ++other) {
    const auto& rival = places_[other];
    if (other == at || !rival.taken)
      continue;
    if (rival.priority == theirs.priority)
      return refuse(errc::duplicate,
                    "it has the duplicate priority "
                      + std::to_string(theirs.priority) + ", like "
                      + in_quotes(rival.name) + " on "
                      + (other == own_seat ? "this node" : rival.address)
                      + "; give each member its own");
    if (rival.name == theirs.member)
      return refuse(errc::duplicate, "that name is taken; choose another");
  }
  return {};
}

std::string seating::difference_of_lists(const charter& theirs, seat at) const {
  if (theirs.you.empty())
    return "its peers do not include this member";
  // Neither side knows its own address as the other spells it.
  std::set<std::string> here{theirs.you};
  for (seat x = own_seat + 1; x < size(); ++x)
    here.insert(places_[x].address);
  std::set<std::string> there{theirs.peers.begin(), theirs.peers.end()};
  there.insert(places_[at].address);
  for (const auto& address : there)
    if (here.count(address) == 0)
      return "only it has the peer " + in_quotes(address);
  for (const auto& address : here)
    if (there.count(address) == 0)
      return "it lacks the peer " + in_quotes(address);
  return {};
}

} // namespace causal::detail
