#include "voice.hpp"

#include <optional>
#include <random>

namespace bench {

namespace {

/// One token goes round.
template <class Self, class... Clock>
struct ring {
  static caf::behavior member(Self* self, arena* all, place own) {
    auto me = voice<Self, Clock...>::of(self, all, own);
    auto pass = [=, next = (own + 1) % all->plan.actors](int64_t left) {
      left > 0 ? me->say(left - 1).send(all->actors[next]) : all->finish();
    };
    return {
      [=](int64_t left, const Clock&... seen) {
        me->hear(seen...);
        pass(left);
      },
      [=](caf::open_atom) { pass(all->plan.messages); },
    };
  }

  static sample run(caf::actor_system& sys, const trial& plan) {
    arena all{plan};
    all.fill(sys, plan.actors, member);
    return all.play(sys, 1, 1, plan.messages);
  }
};

/// Each actor pings a random one, and another one after each pong.
template <class Self, class... Clock>
struct big {
  static int64_t pings_each(const trial& plan) {
    return std::max<int64_t>(
      plan.messages / static_cast<int64_t>(2 * plan.actors), 1);
  }

  static caf::behavior member(Self* self, arena* all, place own) {
    auto me = voice<Self, Clock...>::of(self, all, own);
    auto random = std::make_shared<std::minstd_rand>(own + 1);
    auto ping = [=](int64_t left) {
      const auto& to = all->actors[(*random)() % all->actors.size()];
      left > 0 ? me->say(caf::ping_atom_v, own, left).send(to) : all->finish();
    };
    return {
      [=](caf::ping_atom, place from, int64_t left, const Clock&... seen) {
        me->hear(seen...);
        me->say(caf::pong_atom_v, left).send(all->actors[from]);
      },
      [=](caf::pong_atom, int64_t left, const Clock&... seen) {
        me->hear(seen...);
        ping(left - 1);
      },
      [=](caf::open_atom) { ping(pings_each(all->plan)); },
    };
  }

  static sample run(caf::actor_system& sys, const trial& plan) {
    arena all{plan};
    all.fill(sys, plan.actors, member);
    return all.play(sys, plan.actors, plan.actors,
                    2 * static_cast<int64_t>(plan.actors) * pings_each(plan));
  }
};

/// Creatures meet in pairs at a mall, and each takes the third of three
/// colours.
template <class Self, class... Clock>
struct chameneos {
  static constexpr int64_t messages_per_meeting = 4;

  using colour = int32_t;

  static int64_t meetings(const trial& plan) {
    return std::max<int64_t>(plan.messages / messages_per_meeting, 1);
  }

  static caf::behavior creature(Self* self, arena* all, place own) {
    auto me = voice<Self, Clock...>::of(self, all, own);
    auto mine = std::make_shared<colour>(own % 3);
    auto go_to_mall
      = [=] { me->say(caf::join_atom_v, own, *mine).send(all->actors.back()); };
    return {
      [=](caf::join_atom, place other, colour theirs, const Clock&... seen) {
        me->hear(seen...);
        *mine = *mine == theirs ? theirs : 3 - *mine - theirs;
        me->say(caf::update_atom_v, *mine).send(all->actors[other]);
        go_to_mall();
      },
      [=](caf::update_atom, colour common, const Clock&... seen) {
        me->hear(seen...);
        *mine = common;
        go_to_mall();
      },
      [=](caf::open_atom) { go_to_mall(); },
    };
  }

  static caf::behavior mall(Self* self, arena* all, place own) {
    auto me = voice<Self, Clock...>::of(self, all, own);
    return {
      [=, left = meetings(all->plan), waiting = std::optional<place>{}](
        caf::join_atom, place who, colour x, const Clock&... seen) mutable {
        me->hear(seen...);
        if (left == 0) {
          all->finish();
        } else if (auto other = std::exchange(waiting, std::nullopt)) {
          --left;
          me->say(caf::join_atom_v, who, x).send(all->actors[*other]);
        } else {
          waiting = who;
        }
      }};
  }

  static sample run(caf::actor_system& sys, const trial& plan) {
    arena all{plan};
    all.fill(sys, plan.actors, creature);
    all.fill(sys, plan.actors + 1, mall);
    return all.play(sys, plan.actors, plan.actors,
                    messages_per_meeting * meetings(plan)
                      + static_cast<int64_t>(plan.actors));
  }
};

/// A teller orders all transfers at once. The payer awaits the payee's answer,
/// and comes before it among the accounts, which rules out deadlock.
template <class Self, class... Clock>
struct banking {
  static constexpr int64_t messages_per_transfer = 4;

  static int64_t transfers(const trial& plan) {
    return std::max<int64_t>(plan.messages / messages_per_transfer, 1);
  }

  static caf::behavior teller(Self* self, arena* all, place own) {
    auto me = voice<Self, Clock...>::of(self, all, own);
    return {
      [=, left = transfers(all->plan)](caf::ok_atom,
                                       const Clock&... seen) mutable {
        me->hear(seen...);
        if (--left == 0)
          all->finish();
      },
      [=](caf::open_atom) {
        std::minstd_rand random;
        auto accounts = all->plan.actors;
        for (auto left = transfers(all->plan); left > 0; --left) {
          auto from = 1 + random() % (accounts * 4 / 5);
          auto to = from + 1 + random() % (accounts - from);
          me->say(caf::sub_atom_v, static_cast<place>(to), left)
            .send(all->actors[from]);
        }
      },
    };
  }

  static caf::behavior account(Self* self, arena* all, place own) {
    auto me = voice<Self, Clock...>::of(self, all, own);
    auto balance = std::make_shared<int64_t>();
    return {
      [=](caf::sub_atom, place to, int64_t amount, const Clock&... seen) {
        me->hear(seen...);
        *balance -= amount;
        me->say(caf::add_atom_v, amount)
          .request(all->actors[to], caf::infinite)
          .await([=](caf::ok_atom, const Clock&... answered) {
            me->hear(answered...);
            me->say(caf::ok_atom_v).send(all->actors[0]);
          });
      },
      [=](caf::add_atom, int64_t amount, const Clock&... seen) {
        me->hear(seen...);
        *balance += amount;
        return me->answer(caf::ok_atom_v);
      },
    };
  }

  static sample run(caf::actor_system& sys, const trial& plan) {
    arena all{plan};
    all.fill(sys, 1, teller);
    all.fill(sys, 1 + plan.actors, account);
    return all.play(sys, 1, 1, messages_per_transfer * transfers(plan));
  }
};

} // namespace

std::vector<workload> mesh_workloads() {
  return {
    {"ring", 100, 100'000, runners_of<ring>()},
    {"ring", 1'000, 100'000, runners_of<ring>()},
    {"ring", 10'000, 100'000, runners_of<ring>()},
    {"big", 120, 4'800'000, runners_of<big>()},
    {"chameneos", 100, 800'000, runners_of<chameneos>()},
    {"banking", 1'000, 200'000, runners_of<banking>()},
  };
}

} // namespace bench
