#include "support/harness.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/ostream_sink.h>

#include <sstream>

using namespace test;
using Catch::Contains;

namespace {

caf::error parse(caf::actor_system_config& cfg, std::vector<std::string> args,
                 const std::string& file = {}) {
  causal::init(cfg);
  std::istringstream in{file};
  return cfg.parse(std::move(args), in);
}

bool has_vectors(const configure& setup) {
  harness h{setup};
  channel<causal::stamp> stamps;
  h.run([=](self_ptr self) { stamps.put(self->stamp()); });
  return !stamps.take().pruned();
}

} // namespace

TEST_CASE("the clock is chosen in code or on the command line or in a file") {
  CHECK(has_vectors([](auto& cfg) { causal::init(cfg); }));
  CHECK_FALSE(has_vectors(with_clock("lamport")));
  CHECK_FALSE(has_vectors(
    [](auto& cfg) { REQUIRE_FALSE(parse(cfg, {"--causal.clock=lamport"})); }));
  CHECK_FALSE(has_vectors([](auto& cfg) {
    REQUIRE_FALSE(parse(cfg, {}, port::config_file("clock", "\"lamport\"")));
  }));
}

TEST_CASE("a bad value on the command line is refused by name") {
  auto argument = GENERATE(
    as<std::string>{}, "--causal.clock=sundial", "--causal.horizon=999",
    "--causal.snapshot.timeout=0s", "--causal.snapshot.timeout=soon");
  caf::actor_system_config cfg;
  CHECK_THAT(to_string(parse(cfg, {argument})), Contains(argument));
}

TEST_CASE("a bad value in a file is refused by name") {
  caf::error problem;
  harness h{[&problem](auto& cfg) {
    problem = parse(cfg, {}, port::config_file("clock", "\"sundial\""));
  }};
  if (!problem)
    problem
      = h.error_from(causal::spawn_snapshot_actor(h.sys), causal::take_atom_v);
  CHECK_THAT(to_string(problem),
             Contains("causal.clock") && Contains("sundial"));
}

TEST_CASE("a bad value that got past CAF makes the services refuse") {
  harness h{[](auto& cfg) {
    causal::init(cfg);
    caf::put(cfg.content, "causal.clock", "sundial");
  }};
  check_error(
    h.error_from(causal::spawn_snapshot_actor(h.sys), causal::take_atom_v),
    causal::errc::invalid_argument,
    {"causal.clock", "hybrid or lamport", "sundial"});
}

TEST_CASE("each service names a forgotten init and the actors run on") {
  harness h{[](auto&) {}};
  auto worker = h.spawn([](self_ptr self) -> caf::behavior {
    return {[self](caf::get_atom) { return self->stamp(); }};
  });
  for (const auto& problem : {
         h.error_from(causal::spawn_snapshot_actor(h.sys), causal::take_atom_v),
         h.error_from(causal::spawn_termination_actor(h.sys),
                      causal::run_atom_v, worker,
                      caf::make_message(caf::get_atom_v)),
         h.error_from(causal::spawn_election_actor(h.sys, {}), caf::get_atom_v),
       })
    check_error(problem, causal::errc::not_initialized, {"causal::init"});
  CHECK(h.ask<causal::stamp>(worker, caf::get_atom_v).lamport() == 2);
}

TEST_CASE("the log goes to the application's logger and labels stay text") {
  std::ostringstream lines;
  auto logger = std::make_shared<spdlog::logger>(
    "test", std::make_shared<spdlog::sinks::ostream_sink_mt>(lines));
  logger->set_level(spdlog::level::trace);
  auto log_event = [](const char* label) {
    harness h;
    h.await_exit(h.spawn([label](self_ptr self) { self->event(label); }));
  };
  causal::set_logger(logger);
  log_event("{loud}\n");
  causal::set_logger(nullptr);
  log_event("quiet");
  CHECK_THAT(lines.str(), Contains(R"("{loud}\x0a")") && !Contains("quiet"));
}
