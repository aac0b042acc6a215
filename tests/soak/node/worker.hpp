#pragma once

#include "soak/node/contacts.hpp"
#include "soak/node/say.hpp"

namespace soak {

/// Reports each job, and hands two smaller ones to any workers.
class worker final : public causal::event_based_actor {
public:
  worker(caf::actor_config& cfg, const incarnation& own)
    : event_based_actor(cfg), other_workers_(own) {}

  caf::behavior make_behavior() override {
    return {
      [this](caf::add_atom, const std::string& who, const caf::actor& other) {
        other_workers_.note({who}, other);
      },
      [this](causal::run_atom, const std::string& origin, uint64_t count,
             int32_t depth) {
        if (depth > 0 && !other_workers_.empty())
          for (auto half = 0; half < 2; ++half)
            other_workers_.send_to_any(this, causal::run_atom_v, origin, count,
                                       depth - 1);
        say(job{{{origin}, count}});
      },
    };
  }

private:
  contacts other_workers_;
};

} // namespace soak
