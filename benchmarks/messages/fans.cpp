#include "voice.hpp"

#include <cmath>

namespace bench {

namespace {

/// The little work that Savina's fork-join handlers do.
void compute(double angle) {
  if (auto sine = std::sin(angle); sine * sine <= 0)
    std::abort();
}

constexpr double some_angle = 37.2;

int64_t share_of(const trial& plan) {
  return std::max<int64_t>(plan.messages / static_cast<int64_t>(plan.actors),
                           1);
}

int64_t total_of(const trial& plan) {
  return share_of(plan) * static_cast<int64_t>(plan.actors);
}

template <class Self, class... Clock>
struct fork_join_throughput {
  static caf::behavior source(Self* self, arena* all, place own) {
    auto me = voice<Self, Clock...>::of(self, all, own);
    return {[=](caf::open_atom) {
      for (auto left = share_of(all->plan); left > 0; --left)
        for (size_t to = 1; to <= all->plan.actors; ++to)
          me->say(some_angle).send(all->actors[to]);
    }};
  }

  static caf::behavior worker(Self* self, arena* all, place own) {
    auto me = voice<Self, Clock...>::of(self, all, own);
    return {[=, left = share_of(all->plan)](double angle,
                                            const Clock&... seen) mutable {
      me->hear(seen...);
      compute(angle);
      if (--left == 0)
        all->finish();
    }};
  }

  static sample run(caf::actor_system& sys, const trial& plan) {
    arena all{plan};
    all.fill(sys, 1, source);
    all.fill(sys, 1 + plan.actors, worker);
    return all.play(sys, 1, plan.actors, total_of(plan));
  }
};

/// Each message is for an actor of its own.
template <class Self, class... Clock>
struct fork_join_create {
  static caf::behavior source(Self* self, arena* all, place own) {
    auto me = voice<Self, Clock...>::of(self, all, own);
    return {[=](caf::open_atom) {
      for (place to = 1; to <= all->plan.messages; ++to) {
        auto child = self->spawn(worker, all, to);
        me->say(some_angle).send(child);
      }
    }};
  }

  static caf::behavior worker(Self* self, arena* all, place own) {
    return {[=](double angle, const Clock&... seen) {
      voice<Self, Clock...>{self, all, own}.hear(seen...);
      compute(angle);
      self->quit();
      all->finish();
    }};
  }

  static sample run(caf::actor_system& sys, const trial& plan) {
    arena all{plan};
    all.fill(sys, 1, source);
    return all.play(sys, 1, static_cast<size_t>(plan.messages), plan.messages);
  }
};

template <class Self, class... Clock>
struct many_to_one {
  static caf::behavior sender(Self* self, arena* all, place own) {
    auto me = voice<Self, Clock...>::of(self, all, own);
    return {[=](caf::open_atom) {
      for (auto left = share_of(all->plan); left > 0; --left)
        me->say(caf::add_atom_v).send(all->actors.back());
    }};
  }

  static caf::behavior sink(Self* self, arena* all, place own) {
    auto me = voice<Self, Clock...>::of(self, all, own);
    return {[=, left = total_of(all->plan)](caf::add_atom,
                                            const Clock&... seen) mutable {
      me->hear(seen...);
      if (--left == 0)
        all->finish();
    }};
  }

  static sample run(caf::actor_system& sys, const trial& plan) {
    arena all{plan};
    all.fill(sys, plan.actors, sender);
    all.fill(sys, plan.actors + 1, sink);
    return all.play(sys, plan.actors, 1, total_of(plan));
  }
};

} // namespace

std::vector<workload> fan_workloads() {
  return {
    {"fork-join-throughput", 60, 600'000, runners_of<fork_join_throughput>()},
    {"fork-join-create", 40'000, 40'000, runners_of<fork_join_create>(), false},
    {"many-to-one", 100, 1'000'000, runners_of<many_to_one>()},
  };
}

} // namespace bench
