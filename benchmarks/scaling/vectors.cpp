// What vectors cost in messages: between nodes, and where all talk to all.

#include "cluster_run.hpp"

#include <algorithm>
#include <future>

namespace bench {

namespace {

using causal::detail::mail;

template <class Self>
caf::behavior echo(Self*) {
  return {[](int32_t x) { return x; }};
}

template <class Self>
caf::behavior one_request(Self* self, const caf::actor& first,
                          const caf::actor& second, const caf::actor& parent) {
  mail(self, int32_t{0}).request(first, caf::infinite).then([=](int32_t x) {
    mail(self, x).request(second, caf::infinite).then([=](int32_t y) {
      mail(self, y).send(parent);
      self->quit();
    });
  });
  return {[](caf::ok_atom) {}};
}

/// Keeps `alive` actors at work, each of which asks both hubs and reports back.
/// Half of them begin with each hub.
template <class Self>
caf::behavior front_end(Self* self, const std::vector<caf::actor>& hubs,
                        size_t alive, size_t total, std::promise<void>* done) {
  auto begin = [=](size_t number) {
    self->spawn(one_request<Self>, hubs[number % 2], hubs[1 - number % 2],
                caf::actor_cast<caf::actor>(self));
  };
  for (size_t i = 0; i < alive; ++i)
    begin(i);
  return {[=, finished = size_t{0}](int32_t) mutable {
    if (alive + finished < total)
      begin(finished);
    if (++finished == total)
      done->set_value();
  }};
}

/// Returns the processor time of all three processes.
template <class Self>
double request_cpu(const scaling_round& round, variant x) {
  return isolated([&] {
    auto spawn = [](caf::actor_system& sys) { return sys.spawn(echo<Self>); };
    server_process first{round.common, x, spawn};
    server_process second{round.common, x, spawn};
    auto& sys = start_system(round.common, x, true);
    std::vector hubs{first.connect(sys), second.connect(sys)};
    auto cpu
      = [&] { return cpu_time() + first.used().cpu + second.used().cpu; };
    auto before = cpu();
    std::promise<void> done;
    auto alive = round.size(2000);
    auto front = sys.spawn(front_end<Self>, hubs, alive, 20 * alive, &done);
    done.get_future().wait();
    return (cpu() - before).count();
  });
}

std::vector<comparison> remote_requests(const scaling_round& round) {
  using causal::event_based_actor;
  auto plain = request_cpu<caf::event_based_actor>(round, variant::plain);
  return {{"CPU with lamport, over plain CAF",
           request_cpu<event_based_actor>(round, variant::lamport), plain, "s"},
          {"CPU with hybrid, over plain CAF",
           request_cpu<event_based_actor>(round, variant::hybrid), plain, "s"}};
}

/// Hears from `others` actors, one after the other, and then echoes.
caf::behavior well_connected(causal::event_based_actor* self, size_t others,
                             std::promise<void>* ready) {
  auto meet = [self] {
    self->spawn([parent = caf::actor_cast<caf::actor>(self)](
                  causal::event_based_actor* child) {
      mail(child, caf::ok_atom_v).send(parent);
    });
  };
  meet();
  return {
    [=](caf::ok_atom) mutable { --others > 0 ? meet() : ready->set_value(); },
    [](int32_t x) { return x; },
  };
}

caf::behavior caller(causal::event_based_actor* self, const caf::actor& hub,
                     int32_t calls, std::promise<void>* done) {
  mail(self, calls).send(hub);
  return {[=](int32_t left) {
    left > 1 ? mail(self, left - 1).send(hub) : done->set_value();
  }};
}

/// Two actors call a hub on another node that knows `others`. Returns the
/// processor time of both processes, without that of the first few calls.
double hub_cpu(const scaling_round& round, size_t others) {
  return isolated([&] {
    // Otherwise the hub would forget the actors that have ended.
    caf::actor_system_config options;
    options.content = round.common.options->content;
    causal::init(options);
    options.set("causal.horizon", int64_t{100'000'000});
    auto common = round.common;
    common.options = &options;
    server_process server{common, variant::hybrid, [&](caf::actor_system& sys) {
                            std::promise<void> ready;
                            auto hub
                              = sys.spawn(well_connected, others, &ready);
                            ready.get_future().wait();
                            return hub;
                          }};
    auto& sys = start_system(common, variant::hybrid, true);
    auto hub = server.connect(sys);
    auto call = [&](int32_t calls) {
      std::array<std::promise<void>, 2> done;
      std::vector callers{sys.spawn(caller, hub, calls, &done.front()),
                          sys.spawn(caller, hub, calls, &done.back())};
      for (auto& x : done)
        x.get_future().wait();
      return cpu_time() + server.used().cpu;
    };
    auto before = call(3);
    return (call(static_cast<int32_t>(round.size(10'000))) - before).count();
  });
}

std::vector<comparison> large_vector(const scaling_round& round) {
  return {
    {"CPU of calls to a hub that knows 1,000,000, over one that knows 100",
     hub_cpu(round, round.size(1'000'000)), hub_cpu(round, 100), "s"}};
}

std::vector<comparison> all_to_all(const scaling_round& round) {
  auto all = mesh_workloads();
  const auto& big = *std::find_if(all.begin(), all.end(),
                                  [](auto& x) { return x.name == "big"; });
  auto actors = round.size(10'000);
  trial plan{actors, static_cast<int64_t>(50 * actors)};
  auto plain = round.common.run(big, variant::plain, plan);
  auto hybrid = round.common.run(big, variant::hybrid, plan);
  return {{"time over plain CAF", hybrid.time.count(), plain.time.count(), "s"},
          {"peak memory over plain CAF", megabytes(hybrid.peak_bytes),
           megabytes(plain.peak_bytes), "MB"}};
}

} // namespace

std::vector<scaling_workload> vector_workloads() {
  return {{"remote-requests", remote_requests},
          {"large-vector", large_vector},
          {"all-to-all", all_to_all}};
}

} // namespace bench
