#include "causal/election/election_actor.hpp"

#include "cluster/network.hpp"
#include "services/election/elector.hpp"

namespace causal {

caf::actor spawn_election_actor(caf::actor_system& sys,
                                election_options options) {
  if (options.member.empty())
    options.member = std::to_string(options.priority);
  std::vector<std::string> peers;
  if (auto* net = detail::runtime::of(sys)->net())
    for (auto& x : net->members())
      if (x.listed)
        peers.push_back(std::move(x.address));
  return peers.empty() ? detail::spawn_local_elector(sys, std::move(options))
                       : detail::spawn_node_elector(sys, std::move(options),
                                                    std::move(peers));
}

std::optional<term> leading_term(const caf::actor& elector) {
  if (const auto* member = detail::elector::of(elector))
    if (auto current = member->view()->read(); current.mine)
      return current.term;
  return std::nullopt;
}

} // namespace causal
