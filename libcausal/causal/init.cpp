#include "causal/init.hpp"

#include "causal/actor/actor_context.hpp"
#include "causal/cluster/peer.hpp"
#include "causal/common/settings.hpp"
#include "causal/compat/system.hpp"
#include "causal/election/election_actor.hpp"
#include "causal/explain/explanation.hpp"
#include "causal/ordering/ordered_group.hpp"
#include "causal/snapshot/snapshot.hpp"
#include "causal/termination/termination_actor.hpp"
#include "causal/timesync/timesync_actor.hpp"

namespace causal {

void init(caf::actor_system_config& cfg) {
  if (detail::settings::has_options(cfg))
    return;
  detail::prepare_config(
    cfg, []() -> detail::actor_tap* { return detail::send_scope::running(); });
  detail::settings::add_options(cfg);
  detail::register_types<stamp, snapshot, termination_report, leadership, peer,
                         peer_list, time_estimate, take_atom, run_atom,
                         resign_atom, explanation, std::vector<assignment>,
                         explain_atom, quiesce_atom, group_view>();
  detail::announce_types<stamp, snapshot, termination_report, leadership, peer,
                         peer_list, time_estimate, explanation,
                         std::vector<assignment>, group_view>(cfg);
}

} // namespace causal
