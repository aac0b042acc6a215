#pragma once

#include "soak/scenario.hpp"
#include "support/seeded_random.hpp"

#include <causal/all.hpp>

#include <map>

namespace soak {

/// An actor's latest known counterpart in each slot, which may be gone by now.
class contacts {
public:
  explicit contacts(const incarnation& own)
    : random_(std::hash<std::string>{}(own.name)) {}

  void note(const incarnation& who, const caf::actor& handle) {
    known_[who.own_slot()] = handle;
  }

  bool empty() const noexcept { return known_.empty(); }

  /// Sends `xs` to any of them. One message in four waits on a timer first, so
  /// that there is always something for the services to overlook.
  template <class... Ts>
  void send_to_any(causal::event_based_actor* self, Ts... xs) {
    const auto& receiver = random_.pick(known_).second;
    if (random_.one_in(4))
      self->mail(std::move(xs)...).delay(50ms).send(receiver);
    else
      self->mail(std::move(xs)...).send(receiver);
  }

private:
  test::seeded_random random_;
  std::map<slot, caf::actor> known_;
};

/// Sends `self` a `tick_atom` after `wait`.
inline void wake_in(causal::event_based_actor* self, caf::timespan wait) {
  self->mail(caf::tick_atom_v).delay(wait).send(caf::actor{self});
}

} // namespace soak
