// Puts the network and the services together.

#include "causal/middleman.hpp"

#include "causal/compat/saved_state.hpp"
#include "causal/election/election_service.hpp"
#include "causal/explain/survey_service.hpp"
#include "causal/init.hpp"
#include "causal/net/node_module.hpp"
#include "causal/ordering/group_service.hpp"
#include "causal/peers/graveyard_service.hpp"
#include "causal/restore/restore_service.hpp"
#include "causal/snapshot/snapshot_feed.hpp"
#include "causal/snapshot/snapshot_service.hpp"
#include "causal/termination/termination_service.hpp"
#include "causal/timesync/time_service.hpp"

namespace causal::detail {

namespace {

void attach_services(runtime& home, const std::shared_ptr<switchboard>& board) {
  auto& snapshots = home.shared<snapshot_service>();
  snapshots.attach(home);
  board->attach(topic::snapshot, snapshots);

  auto& feed = home.shared<snapshot_feed>();
  feed.attach(home);
  board->attach(topic::feed, feed);

  auto& restores = home.shared<restore_service>();
  restores.attach(home);
  board->attach(topic::restore, restores);

  auto& termination = home.shared<termination_service>();
  termination.attach(home, board);
  board->attach(topic::termination, termination);

  auto& surveys = home.shared<survey_service>();
  surveys.attach(home, board);
  board->attach(topic::survey, surveys);

  auto& elections = home.shared<election_service>();
  elections.attach(home, board);
  board->attach(topic::election, elections);

  auto& groups = home.shared<group_service>();
  groups.attach(board);
  board->attach(topic::group, groups);

  auto& time = home.shared<time_service>();
  time.attach(home);
  board->attach(topic::time, time);

  auto& long_gone = home.shared<graveyard_service>();
  long_gone.attach(home);
  board->attach(topic::graveyard, long_gone);
}

/// Takes the place of whichever middleman was loaded last. That loses nothing
/// if it is CAF's own, of which `node_module` is a subclass.
module_base* replace_middleman(caf::actor_system& sys) {
  auto& present = sys.middleman();
  auto& backend = present.backend();
  auto name = readable_name(typeid(present));
  caf::error problem;
  if (typeid(present) != typeid(node_module)
      && (name.rfind("caf::io::", 0) != 0
          || typeid(backend) != typeid(caf::io::network::default_multiplexer)))
    problem = fail(errc::invalid_argument,
                   "the config loads " + name
                     + " after causal::middleman, and a system can have only "
                       "one caf::io::middleman; remove one of the two");
  return new node_module{sys, attach_services, std::move(problem)};
}

/// Of two middlemen CAF keeps the later, and `CAF_MAIN` loads its modules after
/// the config's constructor. So ours is loaded once more, as the system starts.
class middleman_keeper final : public startup_hook {
public:
  void init(caf::actor_system& sys) override {
    // CAF has this config as a mutable one, and hands it to each module.
    std::call_once(loaded_, add_module_factory<replace_middleman>,
                   const_cast<caf::actor_system_config&>(sys.config()));
  }

private:
  std::once_flag loaded_;
};

} // namespace

void prepare_middleman(caf::actor_system_config& cfg) {
  init(cfg);
  prepare_io_module(cfg);
  cfg.add_thread_hook<middleman_keeper>();
}

module_base* make_middleman(caf::actor_system& sys) {
  return new node_module{sys, attach_services, {}};
}

} // namespace causal::detail
