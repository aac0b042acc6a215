// Passes a state class to `caf::actor_from_state`. The macro `STATE` names one
// that needs a causal actor, for which this file must not compile.

#include "causal/all.hpp"

struct cell_trait {
  using signatures = caf::type_list<caf::result<int32_t>(caf::get_atom)>;
};

using cell = caf::typed_actor<cell_trait>;

template <class Self, class Behavior>
struct state_with {
  state_with(Self, int32_t start) : value(start) {}

  Behavior make_behavior() {
    return {[this](caf::get_atom) { return value; }};
  }

  int32_t value;
};

using dynamic_pointer = state_with<causal::event_based_actor*, caf::behavior>;
using typed_pointer = state_with<causal::pointer<cell>, cell::behavior_type>;
using typed_view = state_with<causal::pointer_view<cell>, cell::behavior_type>;

#ifndef STATE
#  define STATE state_with<cell::pointer_view, cell::behavior_type>
#endif

int main() {
  caf::actor_system_config cfg;
  caf::actor_system sys{cfg};
  sys.spawn(caf::actor_from_state<STATE>, 1);
}
