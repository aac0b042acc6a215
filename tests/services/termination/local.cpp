#include "support/harness.hpp"
#include "support/seeded_random.hpp"

#include <atomic>

using namespace test;
using causal::errc;
using causal::termination_report;

namespace {

using counter = std::atomic<int32_t>;

class termination_harness : public harness {
public:
  using harness::harness;

  template <class... Ts>
  channel<caf::message> start(const caf::actor& first, Ts... work) {
    return ask_later(detector, caf::make_message(causal::run_atom_v, first,
                                                 caf::make_message(work...)));
  }

  static termination_report report_of(const channel<caf::message>& response) {
    return value_of(unpack<termination_report>(response.take()));
  }

  /// Runs `f` as a computation's first handler, and waits for the report.
  termination_report compute(const std::function<void(self_ptr)>& f) {
    return report_of(start(spawn([f](self_ptr self) -> caf::behavior {
                             return {[=](caf::open_atom) { f(self); }};
                           }),
                           caf::open_atom_v));
  }

  /// Spawns an actor that takes its time over each number, and then counts it.
  caf::actor slow_sink() {
    return spawn([this](self_ptr) -> caf::behavior {
      return {[this](int32_t) {
        std::this_thread::sleep_for(20ms);
        ++done;
      }};
    });
  }

  counter done = 0;
  caf::actor detector = causal::spawn_termination_actor(sys);
};

/// Takes part in many computations. Each message names its own, and says how
/// many more hops may follow it.
class worker final : public causal::event_based_actor {
public:
  struct shared_jobs {
    std::vector<caf::actor> workers;
    caf::actor plain;
    std::array<counter, 20> open{};
    std::atomic<bool> noisy = true;
  };

  worker(caf::actor_config& cfg, shared_jobs* shared, uint64_t seed)
    : event_based_actor(cfg), jobs_(shared), random_(seed) {}

  caf::behavior make_behavior() override {
    return {
      [this](uint32_t job, int32_t depth) { work(job, depth); },
      [](caf::ping_atom) { return caf::pong_atom_v; },
      [this](caf::tick_atom) {
        if (jobs_->noisy)
          mail(caf::tick_atom_v).send(random_.pick(jobs_->workers));
      },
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
    auto to = random_.pick(jobs_->workers);
    auto go_on = [=](caf::pong_atom) { work(job, depth); };
    switch (random_.below(8)) {
      case 0:
        return mail(job, depth).urgent().send(jobs_->workers.back());
      case 1:
        mail(job, depth).delay(1ms).send(to);
        return;
      case 2:
        return port::anon_send_later(to, 1ms, job, depth);
      case 3:
        return mail(caf::ping_atom_v).request(to, patience).then(go_on);
      case 4:
        if (jobs_->workers.back() == this)
          break;
        return mail(caf::ping_atom_v)
          .request(jobs_->plain, patience)
          .await(go_on);
      case 5:
        spawn([=](self_ptr child) { child->mail(job, depth).send(to); });
        return;
      default:
        break;
    }
    caf::anon_send(to, job, depth);
  }

  shared_jobs* jobs_;
  seeded_random random_;
};

} // namespace

TEST_CASE("computations on the same actors end apart beside endless traffic") {
  auto clock = GENERATE(as<std::string>{}, "hybrid", "lamport");
  auto seed = GENERATE(range(0U, 3U));
  CAPTURE(clock, seed);
  worker::shared_jobs jobs;
  termination_harness h{with_clock(clock)};
  jobs.plain = h.spawn([]() -> caf::behavior {
    return {[](caf::ping_atom) { return caf::pong_atom_v; }};
  });
  for (uint64_t i = 0; i < 6; ++i)
    jobs.workers.push_back(h.own(h.sys.spawn<worker>(&jobs, seed * 6 + i)));
  h.tell(jobs.workers[0], caf::tick_atom_v);
  channel<int32_t> open_at_report;
  for (uint32_t job = 0; job < jobs.open.size(); ++job) {
    jobs.open.at(job) = 1;
    h.spawn([&, job](caf::event_based_actor* self) {
      mail(self, causal::run_atom_v, jobs.workers[job % 6],
           caf::make_message(job, int32_t{8}))
        .request(h.detector, patience)
        .then([&, job](termination_report) {
          open_at_report.put(jobs.open.at(job));
        });
    });
  }
  for (size_t i = 0; i < jobs.open.size(); ++i)
    CHECK(open_at_report.take() == 0);
  jobs.noisy = false;
  for (const auto& actor : jobs.workers)
    h.kill(actor);
  jobs.workers.clear();
  jobs.plain = nullptr;
}

TEST_CASE("a chain of a million hops is reported at its end") {
  termination_harness h;
  // With a sanitizer, the whole chain takes longer than one wait may.
  channel<bool> tenths;
  auto hop = [&h, tenths](self_ptr self) -> caf::behavior {
    return {[self, &h, tenths](int32_t left, const caf::actor& next) {
      if (++h.done % 100'000 == 0)
        tenths.put(true);
      if (left > 1)
        self->mail(left - 1, caf::actor{self}).send(next);
    }};
  };
  auto chain = h.start(h.spawn(hop), int32_t{1'000'000}, h.spawn(hop));
  for (auto i = 0; i < 9; ++i)
    tenths.take();
  auto report = h.report_of(chain);
  CHECK(h.done == 1'000'000);
  CHECK(report.messages == 1'000'000);
  CHECK(report.elapsed.count() > 0);
}

TEST_CASE("a fan-out to 100000 new actors is reported at its end") {
  // On CAF 0.17, each theft from a worker walks its whole queue.
  termination_harness h{[](auto& cfg) {
    causal::init(cfg);
    port::share_work(cfg);
  }};
  auto report = h.compute([&h](self_ptr self) {
    for (int32_t i = 0; i < 100'000; ++i)
      self->mail(i).send(self->spawn([&h](self_ptr) -> caf::behavior {
        return {[&h](int32_t) { ++h.done; }};
      }));
  });
  CHECK(h.done == 100'000);
  CHECK(report.messages == 100'001);
}

TEST_CASE("weight is returned by dead receivers") {
  termination_harness h;
  auto receiver = h.spawn([](self_ptr self) -> caf::behavior {
    self->set_default_handler(caf::skip);
    return {[self](caf::close_atom) { self->quit(); }};
  });
  auto send_all = [=](self_ptr self) {
    self->mail(int32_t{1}).send(receiver);
    self->mail(int32_t{2}).delay(1h).send(receiver);
    self->mail(caf::close_atom_v).send(receiver);
    self->mail(int32_t{3}).send(receiver);
  };
  CHECK(h.compute(send_all).messages == 2);
  CHECK(h.compute(send_all).messages == 1);
  CHECK(h.report_of(h.start(receiver, int32_t{4})).messages == 0);
}

TEST_CASE("a computation includes all that follows indirectly") {
  termination_harness h;
  auto sink = h.slow_sink();
  auto finish = [sink](self_ptr self) { self->mail(int32_t{1}).send(sink); };
  auto thrower = h.spawn([](self_ptr self) -> caf::behavior {
    self->set_exception_handler([](std::exception_ptr&) -> caf::error {
      return caf::sec::runtime_error;
    });
    return {[](int32_t) { throw std::runtime_error{"boom"}; }};
  });
  auto silent = h.spawn([](caf::event_based_actor* self) -> caf::behavior {
    self->set_default_handler(caf::skip);
    return {[](double) {}};
  });
  auto finish_on_error = [=](const caf::actor& server, caf::timespan timeout) {
    return [=](self_ptr self) {
      self->mail(int32_t{1})
        .request(server, timeout)
        .then([] {}, [=](caf::error&) { finish(self); });
    };
  };
  SECTION("the error from a handler that throws") {
    h.compute(finish_on_error(thrower, patience));
  }
  SECTION("the down message from a handler that throws") {
    gate watching;
    auto watcher = h.run([=](self_ptr self) {
      port::on_down(self, thrower, [=](auto&, auto&) { finish(self); });
      watching.open();
    });
    watching.pass();
    h.report_of(h.start(thrower, int32_t{1}));
  }
  SECTION("the down message from an actor that had ended before") {
    h.kill(thrower);
    h.compute([=](self_ptr self) {
      port::on_down(self, thrower, [=](auto&, auto&) { finish(self); });
    });
  }
  SECTION("the exit message from a plain actor that had ended before") {
    caf::anon_send_exit(silent, caf::exit_reason::user_shutdown);
    h.await_exit(silent);
    h.compute([=](self_ptr self) {
      self->set_exit_handler([=](caf::exit_msg&) { finish(self); });
      self->link_to(silent);
    });
  }
  SECTION("the timeout of a request to a plain actor") {
    h.compute(finish_on_error(silent, 20ms));
  }
  SECTION("a detached child") {
    h.compute([=](self_ptr self) { self->spawn<caf::detached>(finish); });
  }
  SECTION("the initialization of a lazy actor") {
    h.report_of(h.start(h.spawn<caf::lazy_init>(finish), int32_t{1}));
  }
  SECTION("the worker of a pool") {
    auto pool = port::make_pool(h.sys, {sink}, caf::actor_pool::broadcast());
    h.report_of(h.start(pool, int32_t{1}));
  }
  CHECK(h.done == 1);
}

TEST_CASE("a skipped message holds its computation open") {
  termination_harness h;
  auto receiver = h.spawn([](self_ptr self) -> caf::behavior {
    self->set_default_handler(caf::skip);
    return {[](caf::ping_atom) {},
            [self](caf::open_atom) { self->become([](int32_t) {}); }};
  });
  auto held = h.start(receiver, int32_t{1});
  h.report_of(h.start(receiver, caf::ping_atom_v));
  CHECK(held.empty());
  SECTION("until it is handled") {
    h.tell(receiver, caf::open_atom_v);
    CHECK(h.report_of(held).messages == 1);
  }
  SECTION("or the detector ends") {
    h.kill(h.detector);
    check_error(h.unpack<termination_report>(held.take()).error(),
                errc::stopped, {});
  }
}

TEST_CASE("idle timeouts and unwoken lazy actors hold nothing open") {
  termination_harness h;
  auto report = h.compute([](self_ptr self) {
    auto lazy = self->spawn<caf::lazy_init>([](self_ptr) {});
    self->become([lazy](int32_t) {}, caf::after(3600s) >> [] {});
  });
  CHECK(report.messages == 1);
}

TEST_CASE("a computation that cannot start is refused with the reason") {
  termination_harness h;
  auto work = caf::make_message(int32_t{1});
  auto plain = h.spawn([]() -> caf::behavior { return {[](int32_t) {}}; });
  check_error(h.error_from(h.detector, causal::run_atom_v, plain, work),
              errc::invalid_argument, {"mixin"});
  check_error(h.error_from(h.detector, causal::run_atom_v, caf::actor{}, work),
              errc::invalid_argument, {"null"});
  check_error(h.error_from(causal::spawn_termination_actor(h.sys, {0}),
                           causal::run_atom_v, h.slow_sink(), work),
              errc::limit_reached, {"max_computations"});
}
