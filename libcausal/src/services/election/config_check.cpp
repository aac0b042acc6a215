#include "services/election/config_check.hpp"

#include <algorithm>
#include <set>

namespace causal::detail {

config_check::config_check(election_options options,
                           const std::vector<std::string>& peers)
  : options_(std::move(options)) {
  members_.push_back({{}, {}, true, options_.member, options_.priority});
  for (const auto& address : peers)
    members_.push_back({address});
}

std::optional<voter_index> config_check::index_of(link_id link) const {
  auto at = listed_index(link);
  return at && members_[*at].accepted ? at : std::nullopt;
}

election_config config_check::config_for(link_id link, bool wants_reply) const {
  election_config result{options_, {}, {}, wants_reply};
  for (voter_index x = own_index + 1; x < size(); ++x)
    result.peers.push_back(members_[x].address);
  if (auto at = listed_index(link))
    result.you = members_[*at].address;
  return result;
}

caf::error config_check::conflict() const {
  for (const auto& x : remotes_)
    if (x.second.conflict)
      return x.second.conflict;
  return {};
}

void config_check::update(const std::vector<member_state>& nodes, instant now,
                          changes& out) {
  std::map<std::string_view, link_id> links;
  for (const auto& x : nodes)
    links.emplace(x.address, x.link);
  by_link_.clear();
  for (voter_index at = own_index + 1; at < size(); ++at) {
    auto& x = members_[at];
    auto link = links[x.address];
    // A node that is listed under two addresses has one vote.
    if (link != link_id{} && !by_link_.emplace(link, at).second)
      link = {};
    if (std::exchange(x.link, link) == link)
      continue;
    if (std::exchange(x.accepted, false))
      out.disconnected.push_back(at);
    if (link != link_id{})
      out.needs_config.push_back(link);
  }
  for (auto& [link, x] : remotes_) {
    if (index_of(link))
      continue;
    check(link, x, now, out);
    // It is accepted only now, so its messages so far were dropped. Sending it
    // the configuration again makes it repeat what matters.
    if (index_of(link)
        && std::count(out.needs_config.begin(), out.needs_config.end(), link)
             == 0)
      out.needs_config.push_back(link);
  }
}

void config_check::on_config(link_id link, std::string node,
                             election_config theirs, instant now,
                             changes& out) {
  auto& x = remotes_.try_emplace(link, remote{{}, {}, now}).first->second;
  x.node = std::move(node);
  x.config = std::move(theirs);
  check(link, x, now, out);
}

void config_check::on_left(link_id link, changes& out) {
  remotes_.erase(link);
  if (auto at = index_of(link)) {
    members_[*at].accepted = false;
    out.disconnected.push_back(*at);
  }
}

std::optional<voter_index> config_check::listed_index(link_id link) const {
  auto at = by_link_.find(link);
  return at != by_link_.end() ? std::optional{at->second} : std::nullopt;
}

void config_check::check(link_id link, remote& x, instant now, changes& out) {
  auto at = listed_index(link);
  auto conflict = find_conflict(x, at);
  if (at && std::exchange(members_[*at].accepted, !conflict) != !conflict)
    (conflict ? out.disconnected : out.connected).push_back(*at);
  if (at && !conflict) {
    members_[*at].name = x.config.options.member;
    members_[*at].priority = x.config.options.priority;
  }
  if ((!at || x.config.you.empty()) && now < x.since + time_to_call_back)
    return;
  if (conflict && describe(conflict) != describe(x.conflict))
    out.conflicts.push_back(conflict);
  x.conflict = std::move(conflict);
}

caf::error config_check::find_conflict(const remote& x,
                                       std::optional<voter_index> at) const {
  const auto& theirs = x.config.options;
  auto refuse = [&](errc code, const std::string& reason) {
    return fail(code, in_quotes(options_.member) + " refuses "
                        + in_quotes(theirs.member) + " on " + x.node
                        + " in the election " + in_quotes(options_.election)
                        + ": " + reason);
  };
  if (auto what = difference(options_, theirs); !what.empty())
    return refuse(errc::invalid_argument, "it disagrees, with " + what);
  auto what = !at ? "it is not among this member's peers"
                  : difference_of_lists(x.config, *at);
  if (!what.empty())
    return refuse(errc::invalid_argument,
                  "they disagree about the list of members: " + what
                    + "; give all members the same addresses, spelled alike");
  for (voter_index other = 0; other < size(); ++other) {
    const auto& known = members_[other];
    if (other == at || !known.accepted)
      continue;
    if (known.priority == theirs.priority)
      return refuse(errc::duplicate,
                    "it has the duplicate priority "
                      + std::to_string(theirs.priority) + ", like "
                      + in_quotes(known.name) + " on "
                      + (other == own_index ? "this node" : known.address)
                      + "; give each member its own");
    if (known.name == theirs.member)
      return refuse(errc::duplicate, "that name is taken; choose another");
  }
  return {};
}

std::string config_check::difference_of_lists(const election_config& theirs,
                                              voter_index at) const {
  if (theirs.you.empty())
    return "its peers do not include this member";
  // Each list lacks its owner, so each is completed with the address under
  // which the other side knows that owner.
  std::set<std::string> here{theirs.you};
  for (voter_index x = own_index + 1; x < size(); ++x)
    here.insert(members_[x].address);
  std::set<std::string> there{theirs.peers.begin(), theirs.peers.end()};
  there.insert(members_[at].address);
  for (const auto& address : there)
    if (here.count(address) == 0)
      return "only it has the peer " + in_quotes(address);
  for (const auto& address : here)
    if (there.count(address) == 0)
      return "it lacks the peer " + in_quotes(address);
  return {};
}

} // namespace causal::detail
