// The election actor of a member across nodes. An `election_driver` runs the
// protocol on the network thread, so a flood of requests to this actor cannot
// cost the member its lease.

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
    if (view_->close_reason())
      return;
    auto problem = home->network_readiness();
    if (!problem)
      problem = service_->join({options_, std::move(peers), view_, file_});
    if (problem) {
      give_up(std::move(problem));
      return;
    }
    leave_ = [service = service_, election = options_.election, view = view_] {
      service->leave(election, *view);
    };
  }

  caf::behavior make_behavior() override { return requests(); }

  void announce(term of, const caf::actor& instance) override {
    service_->with_driver(
      options_.election,
      [of, instance](election_driver& x) { x.announce(of, instance); });
  }

private:
  void on_resign(term of) override {
    service_->with_driver(options_.election,
                          [of](election_driver& x) { x.resign(of); });
  }

  /// A singleton that does not end must not keep the lease alive.
  void on_leave_deferred() override {
    service_->with_driver(
      options_.election,
      [view = view_](election_driver& x) { x.retire(*view); });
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
