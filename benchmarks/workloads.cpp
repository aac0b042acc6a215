#include "workloads.hpp"

#include <causal/all.hpp>
#include <causal/compat/mail.hpp>

#include <atomic>
#include <future>
#include <random>

namespace bench {

namespace {

using causal::detail::mail;

/// What the actors of one run share.
struct arena {
  void finish_one() {
    if (--running == 0)
      done.set_value();
  }

  std::vector<caf::actor> actors;
  std::atomic<size_t> running = 0;
  std::promise<void> done;
};

/// Passes a token to the next actor. With two actors, this is ping-pong.
template <class Self>
caf::behavior ring_member(Self* self, arena* shared, size_t index) {
  return {[=](int64_t hops_left) {
    const auto& next = shared->actors[(index + 1) % shared->actors.size()];
    if (hops_left == 0)
      shared->finish_one();
    else
      mail(self, hops_left - 1).send(next);
  }};
}

/// Pings a random actor, and another one after each pong.
template <class Self>
caf::behavior chatter(Self* self, arena* shared, size_t index) {
  auto ping = [=, random = std::minstd_rand(index + 1)](int64_t left) mutable {
    const auto& peer = shared->actors[random() % shared->actors.size()];
    if (left == 0)
      shared->finish_one();
    else
      mail(self, caf::ping_atom_v, static_cast<uint32_t>(index), left)
        .send(peer);
  };
  return {
    ping,
    [=](caf::ping_atom, uint32_t from, int64_t left) {
      mail(self, left - 1).send(shared->actors[from]);
    },
  };
}

/// Spawns `size` actors, sends `count` to the first `starters`, and waits for
/// as many to finish.
template <class F>
seconds time_run(caf::actor_system& sys, F behavior, size_t size,
                 size_t starters, int64_t count) {
  arena shared;
  shared.running = starters;
  for (size_t i = 0; i < size; ++i)
    shared.actors.push_back(sys.spawn(behavior, &shared, i));
  seconds result{};
  {
    caf::scoped_actor self{sys};
    auto start = std::chrono::steady_clock::now();
    for (size_t i = 0; i < starters; ++i)
      mail(self.ptr(), count).send(shared.actors[i]);
    shared.done.get_future().wait();
    result = std::chrono::steady_clock::now() - start;
    for (const auto& actor : shared.actors)
      self->send_exit(actor, caf::exit_reason::user_shutdown);
  }
  sys.await_all_actors_done();
  return result;
}

template <class Self, size_t Size>
sample ring(caf::actor_system& sys, int64_t messages) {
  return {messages, time_run(sys, ring_member<Self>, Size, 1, messages)};
}

template <class Self, size_t Size>
sample all_to_all(caf::actor_system& sys, int64_t messages) {
  constexpr auto per_round = static_cast<int64_t>(2 * Size);
  auto rounds = std::max(messages / per_round, int64_t{1});
  return {rounds * per_round, time_run(sys, chatter<Self>, Size, Size, rounds)};
}

} // namespace

std::vector<workload> workloads() {
  using plain = caf::event_based_actor;
  using mixin = causal::event_based_actor;
  return {
    {"ping-pong", ring<plain, 2>, ring<mixin, 2>},
    {"ring-100", ring<plain, 100>, ring<mixin, 100>},
    {"all-to-all-120", all_to_all<plain, 120>, all_to_all<mixin, 120>},
  };
}

} // namespace bench
