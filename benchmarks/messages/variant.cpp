#include "variant.hpp"
#include "core/runtime.hpp"

#include "../isolated.hpp"
#include "baselines.hpp"

#include "compat/io.hpp"
#include <causal/all.hpp>

#include <caf/io/all.hpp>

#include <cstdio>

namespace bench {

namespace {

bool has_mixin(variant x) noexcept {
  return x == variant::lamport || x == variant::hybrid || x == variant::traced;
}

sample run_here(const setup& common, const workload& work, variant x,
                const trial& plan) {
  caf::actor_system_config cfg;
  common.configure(cfg, x, work.has_two_processes);
  // The process ends without waiting for the system.
  auto& sys = *new caf::actor_system{cfg};
  if (auto problem = has_mixin(x)
                       ? causal::detail::runtime::of(sys)->readiness()
                       : caf::error{})
    throw std::runtime_error{causal::describe(problem)};
  auto result = (has_mixin(x)          ? work.run.mixin
                 : x == variant::plain ? work.run.plain
                 : x == variant::map   ? work.run.map
                                       : work.run.flat)(sys, plan);
  result.peak_bytes = peak_bytes();
  return result;
}

} // namespace

const char* name_of(variant x) noexcept {
  constexpr std::array names{"plain",  "lamport", "hybrid",
                             "traced", "map",     "flat"};
  return names[static_cast<size_t>(x)];
}

void setup::configure(caf::actor_system_config& cfg, variant x,
                      bool has_network) const {
  cfg.content = options->content;
  if (has_mixin(x)) {
    causal::init(cfg);
    cfg.set("causal.clock", x == variant::lamport ? "lamport" : "hybrid");
  }
  if (has_network && has_mixin(x))
    cfg.load<causal::middleman>();
  else if (has_network)
    causal::detail::prepare_io_module(cfg.load<caf::io::middleman>());
  if (x == variant::traced)
    cfg.set("causal.trace.file", trace_file);
  if (threads)
    cfg.set(causal::detail::worker_threads_option, *threads);
  announce_baselines(cfg);
}

sample setup::run(const workload& work, variant x, const trial& plan) const {
  auto result = isolated([&] {
    if (!work.has_two_processes)
      return run_here(*this, work, x, plan);
    auto own = plan;
    twin server{[&](twin& client) {
      own.partner = &client;
      own.is_server = true;
      client.send(run_here(*this, work, x, own));
    }};
    own.partner = &server;
    auto both = run_here(*this, work, x, own);
    server.send(true);
    both.peak_bytes += server.receive<sample>().peak_bytes;
    return both;
  });
  if (x == variant::traced)
    std::remove(trace_file.c_str());
  return result;
}

} // namespace bench
