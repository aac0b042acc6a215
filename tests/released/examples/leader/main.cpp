// One member of an election, which says when it leads. Start several:
//
//   leader --port=4001 --peers=127.0.0.1:4002,127.0.0.1:4003 --priority=1
//
// Without a port, it starts three of itself and shows a failover.

#include "failover.hpp"
#include "member.hpp"

#include <shared/member_config.hpp>

namespace {

struct config : shared::member_config {
  config() : member_config("leader") {
    opt_group{custom_options_, "global"}
      .add(election.priority, "priority", "the highest leads (default: 0)")
      .add(algorithm, "algorithm", "'bully' (default) or 'ring'")
      .add(election.sticky, "sticky", "leave a healthy leader in place")
      .add(election.state_file, "state-file", "where to keep the highest term");
  }

  std::string algorithm = "bully";
  causal::election_options election;
};

} // namespace

int main(int argc, char** argv) {
  config cfg;
  if (auto status = cfg.read(argc, argv))
    return *status;
  if (!from_string(cfg.algorithm, cfg.election.algorithm))
    return cfg.refuse("--algorithm must be bully or ring, not "
                      + cfg.algorithm);
  if (!cfg.is_member()) {
    auto problem = leader::show_failover(cfg.algorithm);
    return problem.empty() ? EXIT_SUCCESS : cfg.refuse(problem);
  }
  auto problem = leader::run_member(cfg, cfg.election, cfg.json);
  return problem ? cfg.refuse(causal::describe(problem)) : EXIT_SUCCESS;
}
