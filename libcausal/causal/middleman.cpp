// Puts the network and the services together.

#include "causal/middleman.hpp"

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

} // namespace

void prepare_middleman(caf::actor_system_config& cfg) {
  init(cfg);
  prepare_io_module(cfg);
}

module_base* make_middleman(caf::actor_system& sys) {
  return new node_module{sys, attach_services};
}

} // namespace causal::detail
