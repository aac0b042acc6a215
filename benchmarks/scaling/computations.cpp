#include "scaling.hpp"

#include "../isolated.hpp"
#include "../site.hpp"

#include <atomic>
#include <future>

namespace bench {

namespace {

using causal::termination_algorithm;

struct computation_plan {
  size_t nodes;
  termination_algorithm algorithm;
  /// Otherwise each begins when the one before it is over.
  bool are_all_open;
};

/// Keeps each computation open until `count` of them have come.
caf::behavior collecting(causal::event_based_actor*, size_t count) {
  auto tokens = std::make_shared<std::vector<causal::work_token>>();
  return {[tokens, count](int32_t) {
    if (tokens->size() + 1 < count)
      tokens->push_back(causal::keep_open());
    else
      tokens->clear();
  }};
}

caf::behavior forwarding(causal::event_based_actor* self,
                         const caf::actor& next) {
  return {[self, next](int32_t x) { self->mail(x).send(next); }};
}

/// Gets the reports through its behavior. CAF searches all of an actor's open
/// requests for each response, which would hide the cost of the detector. An
/// error ends it.
caf::behavior starting(caf::event_based_actor* self, const caf::actor& detector,
                       const caf::actor& first, size_t count, size_t at_once) {
  auto start = [=] {
    causal::detail::mail(self, causal::run_atom_v, first,
                         caf::make_message(int32_t{1}))
      .send(detector);
  };
  for (size_t i = 0; i < at_once; ++i)
    start();
  return {[=, left = count](const causal::termination_report&) mutable {
    if (--left >= at_once)
      start();
    else if (left == 0)
      self->quit();
  }};
}

/// Each computation has two messages, and the second goes to the last node.
double cpu_for_computations(const setup& common, computation_plan plan,
                            size_t count) {
  std::deque<site> sites;
  while (sites.size() < plan.nodes)
    sites.emplace_back(*common.options, [&](caf::actor_system_config& cfg) {
      common.configure(cfg, variant::hybrid, plan.nodes > 1);
    });
  auto at_once = plan.are_all_open ? count : 1;
  auto last = sites.back().sys.spawn(collecting, at_once);
  introduce(last, sites.back(), sites);
  auto& home = sites.front();
  auto first = home.sys.spawn(forwarding, home.all[0]);
  auto detector
    = causal::spawn_termination_actor(home.sys, {count, plan.algorithm, {}});
  auto done = std::make_shared<std::promise<caf::error>>();
  auto end = done->get_future();
  auto before = cpu_time();
  home.sys.spawn(starting, detector, first, count, at_once)
    ->attach_functor([done](const caf::error& why) { done->set_value(why); });
  auto problem = end.get();
  auto used = cpu_time() - before;
  for (const auto& x : {first, last})
    caf::anon_send_exit(x, caf::exit_reason::kill);
  for (auto& x : sites)
    x.sys.await_all_actors_done();
  if (problem)
    throw std::runtime_error{causal::describe(problem)};
  return used.count();
}

/// Within one node, the algorithms do not differ.
template <bool AreAllOpen>
std::vector<comparison> tenfold_computations(const scaling_round& round) {
  auto fewer = round.size(10'000);
  std::vector<comparison> result;
  for (auto [nodes, algorithm] :
       {std::pair{1U, termination_algorithm::weight_throwing},
        {2U, termination_algorithm::weight_throwing},
        {2U, termination_algorithm::snapshot},
        {2U, termination_algorithm::spanning_tree}}) {
    computation_plan plan{nodes, algorithm, AreAllOpen};
    auto cpu_for = [&](size_t count) {
      return isolated(
        [&] { return cpu_for_computations(round.common, plan, count); });
    };
    result.push_back(
      {"CPU over a tenth as many, "
         + (nodes == 1 ? "one node" : "two nodes, " + to_string(algorithm)),
       cpu_for(10 * fewer), cpu_for(fewer), "s"});
  }
  return result;
}

enum class request_kind {
  plain,
  computation,
  late_computation,
  from_own_actor
};

/// `count` requests are open at once, each with a `then`.
double cpu_for_requests(const setup& common, request_kind kind, size_t count) {
  site home{*common.options, [&](caf::actor_system_config& cfg) {
              common.configure(cfg, variant::hybrid);
            }};
  auto is_late = kind == request_kind::late_computation;
  auto worker = home.sys.spawn(collecting, is_late ? SIZE_MAX : 1);
  causal::termination_options options{count, {}, {}};
  if (is_late)
    options.deadline = std::chrono::milliseconds{count / 100 + 1};
  auto asked = kind != request_kind::plain
                 ? causal::spawn_termination_actor(home.sys, options)
                 : home.sys.spawn([]() -> caf::behavior {
                     return {[](causal::run_atom, const caf::actor&,
                                const caf::message&) {
                       return causal::termination_report{};
                     }};
                   });
  // Late ones are spread over many actors, to leave CAF's search out of it.
  auto has_own_actor = kind == request_kind::from_own_actor;
  auto each = has_own_actor ? 1
              : is_late     ? std::min<size_t>(count, 100)
                            : count;
  std::atomic<size_t> left = count / each * each;
  std::promise<void> done;
  auto on_answer = [&] {
    if (--left == 0)
      done.set_value();
  };
  auto before = cpu_time();
  auto ask = [&](auto* self) {
    for (size_t n = 0; n < each; ++n)
      causal::detail::mail(self, causal::run_atom_v, worker,
                           caf::make_message(int32_t{1}))
        .request(asked, caf::infinite)
        .then([&](const causal::termination_report&) { on_answer(); },
              [&](const caf::error&) { on_answer(); });
  };
  for (size_t i = 0; i < count / each; ++i) {
    if (has_own_actor)
      home.sys.spawn([&](causal::event_based_actor* self) { ask(self); });
    else
      home.sys.spawn([&](caf::event_based_actor* self) { ask(self); });
  }
  done.get_future().wait();
  auto used = cpu_time() - before;
  for (const auto& x : {worker, asked})
    caf::anon_send_exit(x, caf::exit_reason::kill);
  home.sys.await_all_actors_done();
  return used.count();
}

comparison tenfold_requests(const scaling_round& round, request_kind kind,
                            const std::string& what) {
  auto cpu_for = [&](size_t count) {
    return isolated(
      [&] { return cpu_for_requests(round.common, kind, count); });
  };
  auto fewer = round.size(10'000);
  return {"CPU over a tenth as many, " + what, cpu_for(10 * fewer),
          cpu_for(fewer), "s"};
}

std::vector<comparison> computations_of_one_asker(const scaling_round& round) {
  return {tenfold_requests(round, request_kind::computation,
                           "all requested by one actor"),
          tenfold_requests(round, request_kind::plain,
                           "the same requests to a plain actor")};
}

std::vector<comparison>
computations_of_many_askers(const scaling_round& round) {
  return {tenfold_requests(round, request_kind::from_own_actor,
                           "each requested by a causal actor of its own")};
}

std::vector<comparison> late_computations(const scaling_round& round) {
  return {tenfold_requests(round, request_kind::late_computation,
                           "each missing its deadline")};
}

} // namespace

std::vector<scaling_workload> computation_workloads() {
  return {{"computations-open", tenfold_computations<true>},
          {"computations-in-turn", tenfold_computations<false>},
          {"computations-one-asker", computations_of_one_asker},
          {"computations-askers", computations_of_many_askers},
          {"computations-late", late_computations}};
}

} // namespace bench
