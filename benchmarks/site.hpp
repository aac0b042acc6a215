#pragma once

// Several nodes within the benchmark's own process.

#include <causal/all.hpp>

#include <caf/io/all.hpp>

#include <deque>

namespace bench {

template <class T>
T require(caf::expected<T> x) {
  if (!x)
    throw std::runtime_error{causal::describe(x.error())};
  return std::move(*x);
}

struct site {
  template <class F>
  site(const caf::actor_system_config& options, F configure)
    : sys((cfg.content = options.content, configure(cfg), cfg)) {}

  caf::actor_system_config cfg;
  caf::actor_system sys;
  /// All actors of the workload, as this node knows them.
  std::vector<caf::actor> all;
};

/// Adds `actor`, which runs at `home`, to the list of each site.
inline void introduce(const caf::actor& actor, site& home,
                      std::deque<site>& sites) {
  auto port = sites.size() == 1
                ? uint16_t{0}
                : require(home.sys.middleman().publish(actor, 0, "127.0.0.1"));
  for (auto& x : sites)
    x.all.push_back(
      &x == &home ? actor
                  : require(x.sys.middleman().remote_actor("127.0.0.1", port)));
}

} // namespace bench
