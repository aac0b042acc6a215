#pragma once

#include "soak/node/say.hpp"

#include <causal/all.hpp>

namespace soak {

/// This node's member of one election.
class candidate {
public:
  candidate(caf::actor_system& sys, election_kind election, slot own,
            const std::string& file_prefix)
    : election_(election) {
    causal::election_options options;
    options.election = to_string(election);
    options.algorithm = election == election_kind::bully
                          ? causal::election_algorithm::bully
                          : causal::election_algorithm::ring;
    options.priority = -std::abs(
      static_cast<int>(own) - static_cast<int>(preferred_leader(election)));
    options.state_file = file_prefix + '.' + options.election;
    elector_ = causal::spawn_election_actor(sys, options);
  }

  /// Asks "Am I the leader?", and reports a yes.
  void try_to_act() const {
    auto asked = soak::now();
    if (auto in = causal::leading_term(elector_))
      say(act{election_, static_cast<term>(*in), asked});
  }

private:
  election_kind election_;
  caf::actor elector_;
};

} // namespace soak
