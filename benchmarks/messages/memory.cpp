#include "../isolated.hpp"
#include "../report.hpp"
#include "messages.hpp"
#include "voice.hpp"

#include <cstdio>

namespace bench {

namespace {

using timer = std::chrono::steady_clock;

constexpr size_t million = 1'000'000;
constexpr size_t alive_at_a_time = 100;
constexpr size_t stages = 10;
constexpr size_t batches = 200;

/// Runs `boss` until it keeps its promise, in a process of its own.
template <class Result, class F>
Result play(const setup& common, variant x, F boss, size_t actors) {
  return isolated([&] {
    caf::actor_system_config cfg;
    common.configure(cfg, x);
    // The process ends without waiting for the system.
    auto& sys = *new caf::actor_system{cfg};
    auto& result = *new std::promise<Result>;
    auto actor = sys.spawn(boss, actors, &result);
    return result.get_future().get();
  });
}

template <class Self>
caf::behavior idler(Self*, std::atomic<size_t>* begun) {
  ++*begun;
  return {[](caf::ping_atom) { return caf::pong_atom_v; }};
}

/// Yields the bytes of an idle child, once each child has also answered. It
/// measures the second half of them, which leaves out what a system needs only
/// once.
template <class Self>
caf::behavior nursery(Self* self, size_t actors, std::promise<double>* result) {
  auto children = std::make_shared<std::vector<caf::actor>>(actors);
  auto begun = std::make_shared<std::atomic<size_t>>(0);
  auto bytes = std::make_shared<double>();
  mail(self, caf::tick_atom_v).send(self);
  return {
    [=, spawned = size_t{0}, before = int64_t{0}](caf::tick_atom) mutable {
      // CAF's queue of actors that have yet to begin is no part of their size.
      if (*begun == spawned && spawned < actors) {
        if (spawned <= actors / 2)
          before = resident_bytes();
        for (auto end = spawned + actors / batches; spawned < end; ++spawned)
          (*children)[spawned] = self->spawn(idler<Self>, begun.get());
      }
      if (*begun < actors) {
        mail(self, caf::tick_atom_v)
          .delay(std::chrono::milliseconds{1})
          .send(self);
        return;
      }
      *bytes = 2 * static_cast<double>(resident_bytes() - before)
               / static_cast<double>(actors);
      for (const auto& child : *children)
        mail(self, caf::ping_atom_v).send(child);
    },
    [=, left = actors](caf::pong_atom) mutable {
      if (--left == 0)
        result->set_value(*bytes);
    },
  };
}

struct stage {
  double microseconds_per_actor;
  double megabytes;
};

using churn = std::array<stage, stages>;

template <class Self>
caf::behavior clerk(Self* self) {
  return {[self](caf::ping_atom) {
    self->quit();
    return caf::pong_atom_v;
  }};
}

/// Spawns an actor for each request, and hears its answer.
template <class Self>
caf::behavior server(Self* self, size_t actors, std::promise<churn>* result) {
  auto hire = [self] {
    auto worker = self->spawn(clerk<Self>);
    mail(self, caf::ping_atom_v).send(worker);
  };
  for (size_t i = 0; i < alive_at_a_time; ++i)
    hire();
  return {[=, each = actors / stages, done = size_t{0}, figures = churn{},
           start = timer::now()](caf::pong_atom) mutable {
    if (++done > each * stages)
      return;
    hire();
    if (done % each != 0)
      return;
    seconds time = timer::now() - start;
    figures[done / each - 1] = {time.count() * 1e6 / static_cast<double>(each),
                                static_cast<double>(resident_bytes()) / 1e6};
    start = timer::now();
    if (done == each * stages)
      result->set_value(figures);
  }};
}

void print_stages(const churn& all, double stage::*figure, const char* format) {
  for (const auto& x : all) {
    std::fputs(&x == all.data() ? "" : ", ", stdout);
    std::printf(format, x.*figure);
  }
}

} // namespace

void run_memory(const setup& common, size_t shrink, bool json) {
  using plain = caf::event_based_actor;
  using mixin = causal::event_based_actor;
  auto actors = std::max<size_t>(million / shrink / batches, 1) * batches;
  print_heading(json);
  for (auto x : {variant::plain, variant::lamport, variant::hybrid}) {
    std::fprintf(stderr, "%s: %zu actors\n", name_of(x), actors);
    auto is_plain = x == variant::plain;
    auto idle = is_plain ? play<double>(common, x, nursery<plain>, actors)
                         : play<double>(common, x, nursery<mixin>, actors);
    auto busy = is_plain ? play<churn>(common, x, server<plain>, actors)
                         : play<churn>(common, x, server<mixin>, actors);
    if (json)
      std::printf(
        R"(%s  {"variant": "%s", "idle_bytes": %.0f, "churn_microseconds": [)",
        is_plain ? "\n" : ",\n", name_of(x), idle);
    else
      std::printf(
        "%s\n  bytes of an idle actor: %.0f\n  churn by tenths, us an actor: ",
        name_of(x), idle);
    print_stages(busy, &stage::microseconds_per_actor, "%.2f");
    std::fputs(json ? R"(], "churn_megabytes": [)"
                    : "\n  churn by tenths, MB: ",
               stdout);
    print_stages(busy, &stage::megabytes, "%.1f");
    std::fputs(json ? "]}" : "\n", stdout);
  }
  if (json)
    std::puts("\n]}");
}

} // namespace bench
