// A member of an election across nodes. The work is done on the network thread,
// by a `node_member`, so a flood of requests cannot cost it its lease.

#include "services/election/election_service.hpp"
#include "services/election/elector.hpp"

namespace causal::detail {

namespace {

class node_elector final : public elector {
public:
  node_elector(caf::actor_config& cfg, const std::shared_ptr<runtime>& home,
               election_options options, std::vector<std::string> peers)
    : elector(cfg, home, std::move(options)),
      service_(home, &home->shared<election_service>()) {
    if (board_->end())
      return;
    auto problem = home->network_readiness();
    if (!problem)
      problem = service_->join({options_, std::move(peers), board_, file_});
    if (problem) {
      give_up(std::move(problem));
      return;
    }
    leave_ = [service = service_, election = options_.election,
              board = board_] { service->leave(election, *board); };
  }

  caf::behavior make_behavior() override { return requests(); }

  void announce(term of, const caf::actor& instance) override {
    service_->with_member(options_.election, [of, instance](node_member& x) {
      x.announce(of, instance);
    });
  }

private:
  void on_resign(term of) override {
    service_->with_member(options_.election,
                          [of](node_member& x) { x.resign(of); });
  }

  /// A singleton that does not end must not keep the lease alive.
  void linger() override {
    service_->with_member(options_.election, [board = board_](node_member& x) {
      x.retire(*board);
    });
  }

  std::shared_ptr<election_service> service_;
};

} // namespace

caf::actor spawn_node_elector(caf::actor_system& sys, election_options options,
                              std::vector<std::string> peers) {
  return sys.spawn<node_elector, caf::hidden>(
    runtime::of(sys), std::move(options), std::move(peers));
}

} // namespace causal::detail
