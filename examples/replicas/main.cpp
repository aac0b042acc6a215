// One replica of an account. Start several:
//
//   replicas --port=4001 --peers=127.0.0.1:4002,127.0.0.1:4003 --updates=100
//
// Without a port, it shows within one process what ordering is for.

#include "member.hpp"
#include "tour.hpp"

#include <cstdio>
#include <cstdlib>

namespace {

struct config : caf::actor_system_config {
  config() {
    load<causal::middleman>();
    opt_group{custom_options_, "global"}
      .add(plan.port, "port", "the port at which this member listens")
      .add(host, "host", "the address for that port (default: 127.0.0.1)")
      .add(peers, "peers", "the other members: HOST:PORT,HOST:PORT")
      .add(order, "order", "'total' (default) or 'causal'")
      .add(plan.updates, "updates", "how many this member sends (default: 100)")
      .add(plan.json, "json", "print a line of JSON for each update");
  }

  replicas::plan plan{0, 1, 100};
  std::string host = "127.0.0.1";
  std::string peers;
  std::string order = "total";
};

int refuse(const std::string& reason) {
  std::fprintf(stderr, "replicas: %s\n", reason.c_str());
  return EXIT_FAILURE;
}

/// The list may name this member too.
size_t count_members(const std::string& own, const std::string& peers) {
  std::vector<std::string> all;
  caf::split(all, own + ',' + peers, ",", caf::token_compress_on);
  return std::set<std::string>(all.begin(), all.end()).size();
}

} // namespace

int main(int argc, char** argv) {
  config cfg;
  if (auto problem = cfg.parse(argc, argv))
    return refuse("bad option: " + to_string(problem));
  for (const std::string printed : {"help", "long-help", "dump-config"})
    if (get_or(cfg, printed, false))
      return EXIT_SUCCESS;
  auto& plan = cfg.plan;
  if (cfg.order == "causal")
    plan.order = causal::group_order::causal;
  else if (cfg.order != "total")
    return refuse("--order must be total or causal, not " + cfg.order);
  if (plan.updates < 0)
    return refuse("--updates must be at least 0");

  auto is_member = plan.port != 0 || !cfg.peers.empty() || plan.json;
  if (is_member && (plan.port < 1 || plan.port > UINT16_MAX))
    return refuse("a member needs a --port from 1 to 65535");
  if (is_member) {
    auto own = cfg.host + ':' + std::to_string(plan.port);
    cfg.set("causal.listen", own);
    if (!cfg.peers.empty())
      cfg.set("causal.peers", cfg.peers);
    plan.members = count_members(own, cfg.peers);
  }
  caf::actor_system sys{cfg};
  auto problem
    = is_member ? replicas::run_member(sys, plan) : replicas::show_tour(sys);
  return problem ? refuse(causal::describe(problem)) : EXIT_SUCCESS;
}
