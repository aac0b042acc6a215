// One member of an election, which says when it leads. Start several:
//
//   leader --port=4001 --peers=127.0.0.1:4002,127.0.0.1:4003 --priority=1
//
// Without a port, it starts three of itself and shows a failover.

#include "failover.hpp"
#include "member.hpp"

#include <cstdio>
#include <cstdlib>

namespace {

struct config : caf::actor_system_config {
  config() {
    load<causal::middleman>();
    opt_group{custom_options_, "global"}
      .add(port, "port", "the port at which this member listens")
      .add(host, "host", "the address for that port (default: 127.0.0.1)")
      .add(peers, "peers", "the other members: HOST:PORT,HOST:PORT")
      .add(election.priority, "priority", "the highest leads (default: 0)")
      .add(algorithm, "algorithm", "'bully' (default) or 'ring'")
      .add(election.sticky, "sticky", "leave a healthy leader in place")
      .add(election.state_file, "state-file", "where to keep the highest term")
      .add(json, "json", "print a line of JSON for each change of role");
  }

  int32_t port = 0;
  std::string host = "127.0.0.1";
  std::string peers;
  std::string algorithm = "bully";
  bool json = false;
  causal::election_options election;
};

int refuse(const std::string& reason) {
  std::fprintf(stderr, "leader: %s\n", reason.c_str());
  return EXIT_FAILURE;
}

} // namespace

int main(int argc, char** argv) {
  config cfg;
  if (auto problem = cfg.parse(argc, argv))
    return refuse("bad option: " + to_string(problem));
  for (const std::string printed : {"help", "long-help", "dump-config"})
    if (get_or(cfg, printed, false))
      return EXIT_SUCCESS;
  if (cfg.algorithm == "ring")
    cfg.election.algorithm = causal::election_algorithm::ring;
  else if (cfg.algorithm != "bully")
    return refuse("--algorithm must be bully or ring, not " + cfg.algorithm);

  if (cfg.port == 0 && cfg.peers.empty() && !cfg.json) {
    auto problem = leader::show_failover(cfg.algorithm);
    return problem.empty() ? EXIT_SUCCESS : refuse(problem);
  }
  if (cfg.port < 1 || cfg.port > UINT16_MAX)
    return refuse("a member needs a --port from 1 to 65535");
  cfg.set("causal.listen", cfg.host + ':' + std::to_string(cfg.port));
  if (!cfg.peers.empty())
    cfg.set("causal.peers", cfg.peers);
  auto problem = leader::run_member(cfg, cfg.election, cfg.json);
  return problem ? refuse(causal::describe(problem)) : EXIT_SUCCESS;
}
