#include "../isolated.hpp"
#include "../site.hpp"
#include "voice.hpp"

namespace bench {

namespace {

using timer = std::chrono::steady_clock;

/// Runs `second` in the partner's process, if there is one.
template <class First, class Second>
sample play_pair(caf::actor_system& sys, const trial& plan, First first,
                 Second second, int64_t messages) {
  arena all{plan};
  if (plan.is_server) {
    all.fill(sys, 1, second);
    plan.partner->send(
      require(sys.middleman().publish(all.actors[0], 0, "127.0.0.1")));
    plan.partner->receive<bool>();
    return {};
  }
  all.fill(sys, 1, first);
  if (plan.partner != nullptr)
    all.actors.push_back(require(sys.middleman().remote_actor(
      "127.0.0.1", plan.partner->receive<uint16_t>())));
  all.fill(sys, 2, second);
  return all.play(sys, 1, 1, messages);
}

template <class Self, class... Clock>
struct ping_pong {
  /// Reading the clock takes a tenth of a hop, so few round trips are timed.
  static constexpr int64_t timed_one_in = 16;

  static caf::behavior ping(Self* self, arena* all, place own) {
    auto me = voice<Self, Clock...>::of(self, all, own);
    auto started = std::make_shared<timer::time_point>();
    auto serve = [=](int64_t left) {
      if (left % timed_one_in == 1)
        *started = timer::now();
      me->say(caf::ping_atom_v, left).send(all->actors[1]);
    };
    return {
      [=](caf::open_atom) { serve(round_trips(all->plan)); },
      [=](caf::pong_atom, int64_t left, const Clock&... seen) {
        me->hear(seen...);
        if (left % timed_one_in == 1)
          all->latencies.emplace_back(timer::now() - *started);
        left > 1 ? serve(left - 1) : all->finish();
      },
    };
  }

  static caf::behavior pong(Self* self, arena* all, place) {
    auto me = voice<Self, Clock...>::of(self, all, 1);
    return {[=, to = caf::actor{}](caf::ping_atom, int64_t left,
                                   const Clock&... seen) mutable {
      me->hear(seen...);
      if (!to)
        to = caf::actor_cast<caf::actor>(self->current_sender());
      me->say(caf::pong_atom_v, left).send(to);
    }};
  }

  static int64_t round_trips(const trial& plan) {
    return (plan.messages + 1) / 2;
  }

  static sample run(caf::actor_system& sys, const trial& plan) {
    return play_pair(sys, plan, ping, pong, 2 * round_trips(plan));
  }
};

template <class Self, class... Clock>
struct counting {
  static caf::behavior producer(Self* self, arena* all, place own) {
    auto me = voice<Self, Clock...>::of(self, all, own);
    return {
      [=](caf::open_atom) {
        for (auto left = all->plan.messages; left > 0; --left)
          me->say(caf::add_atom_v).send(all->actors[1]);
        me->say(caf::get_atom_v).send(all->actors[1]);
      },
      [=](int64_t count, const Clock&... seen) {
        me->hear(seen...);
        if (count != all->plan.messages)
          std::abort();
        all->finish();
      },
    };
  }

  static caf::behavior counter(Self* self, arena* all, place) {
    auto me = voice<Self, Clock...>::of(self, all, 1);
    auto count = std::make_shared<int64_t>();
    return {
      [=](caf::add_atom, const Clock&... seen) {
        me->hear(seen...);
        ++*count;
      },
      [=](caf::get_atom, const Clock&... seen) {
        me->hear(seen...);
        return me->answer(*count);
      },
    };
  }

  static sample run(caf::actor_system& sys, const trial& plan) {
    return play_pair(sys, plan, producer, counter, plan.messages + 2);
  }
};

} // namespace

std::vector<workload> pair_workloads() {
  return {
    {"ping-pong", 2, 80'000, runners_of<ping_pong>(), false},
    {"counting", 2, 1'000'000, runners_of<counting>(), false},
    {"tcp-ping-pong", 2, 4'000, runners_of<ping_pong>(), false, true},
    {"tcp-counting", 2, 50'000, runners_of<counting>(), false, true},
  };
}

} // namespace bench
