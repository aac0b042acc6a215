#include "causal/peers/await_peers.hpp"

#include "causal/peers/peers_actor.hpp"
#include "core/service_actor.hpp"

#include <algorithm>
#include <thread>

namespace causal {

caf::expected<peer_list> await_peers(caf::actor_system& sys,
                                     caf::timespan timeout,
                                     const std::vector<std::string>& more) {
  constexpr std::chrono::milliseconds pause{10};
  auto start = std::chrono::steady_clock::now();
  auto peers = spawn_peers_actor(sys);
  for (const auto& address : more)
    if (auto problem = detail::ask(
          sys, peers, [] {}, caf::add_atom_v, address))
      return problem;
  for (peer_list all;; std::this_thread::sleep_for(pause)) {
    auto keep = [&all](const peer_list& x) { all = x; };
    if (auto problem = detail::ask(sys, peers, keep, caf::get_atom_v))
      return problem;
    auto away = std::find_if(all.peers.begin(), all.peers.end(),
                             [](const peer& x) { return !x.up; });
    if (away == all.peers.end())
      return all;
    if (std::chrono::steady_clock::now() - start >= timeout)
      return detail::fail(errc::node_lost,
                          "after " + caf::deep_to_string(timeout) + ", node "
                            + away->name + ' ' + away->reason
                            + "; start it, or remove it from the peers");
  }
}

} // namespace causal
