#pragma once

// The vector clocks that one would write by hand, and put into each message.

#include <causal/detail/compat/dialect.hpp>

#include <cstdint>
#include <map>
#include <vector>

namespace bench {

/// An actor's place among those of a workload.
using place = uint32_t;

struct map_clock {
  void tick(place own) { ++counts[own]; }

  void merge(const map_clock& other);

  size_t bytes() const {
    return counts.size() * (sizeof(place) + sizeof(uint64_t));
  }

  std::map<place, uint64_t> counts;
};

/// Only as long as its last entry needs.
struct flat_clock {
  void tick(place own) {
    if (own >= counts.size())
      counts.resize(own + size_t{1});
    ++counts[own];
  }

  /// Uses vector instructions where there are any.
  void merge(const flat_clock& other);

  size_t bytes() const { return counts.size() * sizeof(uint64_t); }

  std::vector<uint64_t> counts;
};

template <class Inspector>
auto inspect(Inspector& f, map_clock& x) {
  return inspect_fields(f, x, causal::detail::field{"counts", x.counts});
}

template <class Inspector>
auto inspect(Inspector& f, flat_clock& x) {
  return inspect_fields(f, x, causal::detail::field{"counts", x.counts});
}

void announce_baselines(caf::actor_system_config& cfg);

} // namespace bench

CAF_BEGIN_TYPE_ID_BLOCK(bench_baselines, caf::first_custom_type_id)

  CAF_ADD_TYPE_ID(bench_baselines, (bench::map_clock))
  CAF_ADD_TYPE_ID(bench_baselines, (bench::flat_clock))

CAF_END_TYPE_ID_BLOCK(bench_baselines)
