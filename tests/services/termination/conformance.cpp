// What each algorithm must do: never early, and always in the end.

#include "support/full_mesh.hpp"
#include "support/seeded_random.hpp"
#include "support/wiretap.hpp"

using namespace test;

namespace {

/// Counts each piece of work before it is sent, and again when it is done.
struct shared_jobs {
  /// Those of all nodes, as each node knows them.
  std::array<std::vector<caf::actor>, 3> workers;
  std::array<std::atomic<int32_t>, 6> open{};
};

class worker final : public causal::event_based_actor {
public:
  worker(caf::actor_config& cfg, shared_jobs* jobs, size_t node, uint64_t seed)
    : event_based_actor(cfg), jobs_(jobs), node_(node), random_(seed) {}

  caf::behavior make_behavior() override {
    return {
      [this](uint32_t job, int32_t depth) { work(job, depth); },
      [this](caf::ping_atom) {
        auto promise = make_response_promise();
        mail(caf::pong_atom_v)
          .request(random_.pick(jobs_->workers[node_]), patience)
          .then([promise](int32_t x) mutable { promise.deliver(x); });
        return promise;
      },
      [](caf::pong_atom) { return int32_t{1}; },
    };
  }

private:
  void work(uint32_t job, int32_t depth) {
    for (auto n = depth > 0 ? 1 + random_.below(2) : 0; n > 0; --n) {
      ++jobs_->open.at(job);
      cause_more(job, depth - 1);
    }
    --jobs_->open.at(job);
  }

  void cause_more(uint32_t job, int32_t depth) {
    auto to = random_.pick(jobs_->workers[node_]);
    auto pass_on = [=](self_ptr child) { child->mail(job, depth).send(to); };
    switch (random_.below(7)) {
      case 0:
        return mail(job, depth).urgent().send(to);
      case 1:
        mail(job, depth).delay(1ms).send(to);
        return;
      case 2:
        return mail(caf::ping_atom_v).request(to, patience).then([=](int32_t) {
          work(job, depth);
        });
      case 3:
        spawn(pass_on);
        return;
      case 4:
        spawn<caf::detached>(pass_on);
        return;
      default:
        mail(job, depth).send(to);
    }
  }

  shared_jobs* jobs_;
  size_t node_;
  seeded_random random_;
};

} // namespace

TEST_CASE("random computations are reported when their count of work is zero") {
  auto options = by_each_algorithm();
  auto size = GENERATE(1U, 3U);
  CAPTURE(options.algorithm, size);
  shared_jobs jobs;
  full_mesh all{size, options};
  for (size_t i = 0; i < 6; ++i) {
    auto x = all.at(i).own(all.at(i).sys.spawn<worker>(&jobs, i % size, i));
    for (size_t user = 0; user < size; ++user)
      jobs.workers[user].push_back(all.reach(user, i, x));
  }
  channel<int32_t> open_at_report;
  for (int round = 0; round < 3; ++round) {
    for (uint32_t job = 0; job < jobs.open.size(); ++job) {
      jobs.open.at(job) = 1;
      all.home().spawn([&, job](caf::event_based_actor* self) {
        mail(self, causal::run_atom_v, jobs.workers[0][job],
             caf::make_message(job, int32_t{7}))
          .request(all.detector, patience)
          .then([&, job](const termination_report&) {
            open_at_report.put(jobs.open.at(job));
          });
      });
    }
    for (size_t i = 0; i < jobs.open.size(); ++i)
      CHECK(open_at_report.take() == 0);
  }
  jobs.workers = {};
}

TEST_CASE("what happens on a far node holds a computation for just so long") {
  auto options = by_each_algorithm();
  CAPTURE(options.algorithm);
  full_mesh all{3, options};
  auto run_there = [&](const std::function<void(self_ptr)>& f) {
    auto far = all.reach(1, 2, all.spawn_at(2, "far", f));
    return all.start(all.reach(0, 1, all.spawn_at(1, "near", pass_to(far))));
  };
  channel<caf::actor> handle;
  SECTION("a skipped message, until it is handled") {
    auto end = run_there([=](self_ptr self) {
      self->mail(uint32_t{1}).send(caf::actor{self});
      self->become([self](caf::open_atom) { self->become([](uint32_t) {}); });
      handle.put(self);
    });
    auto far = handle.take();
    all.explain_when([](auto& x) { return !x.mailboxes.empty(); });
    CHECK(end.empty());
    all.at(2).tell(far, caf::open_atom_v);
    auto report = all.report_of(end);
    CHECK(report.messages == 3);
    CHECK(report.actors == 2);
    CHECK(report.control_messages > 2);
  }
  SECTION("a timer, until its receiver dies") {
    auto end = run_there([=](self_ptr self) {
      self->mail(uint32_t{1}).delay(1h).send(caf::actor{self});
      handle.put(self);
    });
    auto far = handle.take();
    all.explain_when([](auto& x) { return !x.timers.empty(); });
    CHECK(end.empty());
    all.at(2).kill(far);
    CHECK(all.report_of(end).failed_actors == 0);
  }
  SECTION("a timer that is cancelled") {
    auto end
      = run_there([](self_ptr self) { port::set_and_cancel_timers(self); });
    CHECK(all.report_of(end).actors == 2);
  }
  SECTION("a promise, until another computation keeps it") {
    auto server = all.at(0).spawn([handle](self_ptr self) -> caf::behavior {
      auto promise = std::make_shared<caf::response_promise>();
      return {[=](int32_t) {
                *promise = self->make_response_promise();
                handle.put(self);
                return *promise;
              },
              [=](caf::open_atom) { promise->deliver(int32_t{2}); }};
    });
    std::atomic<bool> is_answered = false;
    auto end = run_there([&, to = all.reach(2, 0, server)](self_ptr self) {
      self->mail(int32_t{1}).request(to, patience).then([&](int32_t) {
        is_answered = true;
      });
    });
    handle.take();
    CHECK(end.empty());
    CHECK(causal::run_computation(
      all.home().sys, server, caf::make_message(caf::open_atom_v), options));
    all.report_of(end);
    CHECK(is_answered);
  }
  SECTION("a dead receiver") {
    auto dead = all.spawn_at(0, "dead", [](self_ptr) {});
    auto to = all.reach(2, 0, dead);
    all.home().kill(dead);
    CHECK(all.report_of(run_there(pass_to(to))).messages == 2);
  }
  SECTION("an actor that fails, and is named") {
    auto report = all.report_of(run_there([](self_ptr self) {
      self->mail(int32_t{1}).send(caf::actor{self});
      self->quit(caf::sec::runtime_error);
    }));
    CHECK(report.failed_actors == 1);
    REQUIRE(report.failures.size() == 1);
    CHECK(report.failures[0].actor == "far");
    CHECK_THAT(report.failures[0].reason, Catch::Contains("runtime_error"));
  }
  SECTION("a receiver on a node without the plugin") {
    node plain{without_plugin()};
    auto sink = plain.spawn([]() -> caf::behavior { return {[](int32_t) {}}; });
    auto end = run_there(pass_to(all.at(2).import(plain, sink)));
    CHECK(all.report_of(end).messages == 2);
  }
  SECTION("a link that is lost, though the work has gone on") {
    gate stuck;
    auto last = all.spawn_at(0, "last", [stuck](self_ptr) { stuck.pass(); });
    node beyond;
    auto relay = beyond.spawn(
      [to = beyond.import(all.home(), last)](self_ptr self) -> caf::behavior {
        return {[=](int32_t) { pass_to(to)(self); }};
      });
    wiretap link{beyond.publish(relay)};
    auto end = run_there(pass_to(all.at(2).connect(link.port())));
    stuck.await_arrival();
    link.cut();
    auto problem = all.error_of(end);
    stuck.open();
    check_error(problem, errc::node_lost, {"node ", "may be lost"});
  }
}

TEST_CASE("a message on a slow link holds its computation open") {
  auto options = by_each_algorithm();
  CAPTURE(options.algorithm);
  full_mesh all{3, options};
  std::atomic<int> handled = 0;
  auto sink = all.spawn_at(1, "sink", [&handled](self_ptr) { ++handled; });
  wiretap link{all.at(1).publish(sink)};
  auto relay = all.spawn_at(
    2, "relay", [to = all.at(2).connect(link.port())](self_ptr self) {
      self->mail(int32_t{1}).send(to);
      self->mail(int32_t{2}).delay(20ms).send(to);
    });
  gate slow;
  link.watch([slow, frames = 0](wiretap::frame& x) mutable {
    if (x.is_for_actor() && x.trailer_size() > 0 && ++frames == 2)
      slow.pass();
  });
  auto work = caf::make_message(int32_t{1});
  auto end = all.home().ask_later(
    all.detector,
    caf::make_message(causal::run_atom_v, std::vector<causal::assignment>{
                                            {all.reach(0, 1, sink), work},
                                            {all.reach(0, 2, relay), work}}));
  slow.await_arrival();
  // Another computation gives the control messages time to come and go.
  all.report_of(
    all.start(all.reach(0, 2, all.spawn_at(2, "idle", [](self_ptr) {}))));
  CHECK(end.empty());
  slow.open();
  CHECK(all.report_of(end).messages == 4);
  CHECK(handled == 3);
}
