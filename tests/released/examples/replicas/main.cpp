// One replica of an account. Start several:
//
//   replicas --port=4001 --peers=127.0.0.1:4002,127.0.0.1:4003 --updates=100
//
// Without a port, it shows within one process what ordering is for.

#include "member.hpp"
#include "tour.hpp"

#include <shared/member_config.hpp>

namespace {

struct config : shared::member_config {
  config() : member_config("replicas") {
    opt_group{custom_options_, "global"}
      .add(order, "order", "'total' (default) or 'causal'")
      .add(updates, "updates", "how many this member sends (default: 100)");
  }

  std::string order = "total";
  int32_t updates = 100;
};

/// The list may name this member too.
size_t count_members(const std::string& own, const std::string& peers) {
  std::vector<std::string> all;
  caf::split(all, own + ',' + peers, ",", caf::token_compress_on);
  return std::set<std::string>(all.begin(), all.end()).size();
}

} // namespace

int main(int argc, char** argv) {
  config cfg;
  if (auto status = cfg.read(argc, argv))
    return *status;
  replicas::plan plan{cfg.port, count_members(cfg.address(), cfg.peers),
                      cfg.updates};
  plan.json = cfg.json;
  if (!from_string(cfg.order, plan.order))
    return cfg.refuse("--order must be total or causal, not " + cfg.order);
  if (plan.updates < 0)
    return cfg.refuse("--updates must be at least 0");
  caf::actor_system sys{cfg};
  auto problem = cfg.is_member() ? replicas::run_member(sys, plan)
                                 : replicas::show_tour(sys);
  return problem ? cfg.refuse(causal::describe(problem)) : EXIT_SUCCESS;
}
