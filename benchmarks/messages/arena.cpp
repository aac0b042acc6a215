// What the workloads and the hand-written clocks need beside their headers.

#include "compat/caf_line.hpp"
#include "voice.hpp"

#include <algorithm>

namespace bench {

namespace {

#if defined(__x86_64__) && !defined(__SANITIZE_THREAD__)
[[gnu::target_clones("avx512f", "avx2", "default")]]
#endif
void raise_all(uint64_t* xs, const uint64_t* ys, size_t size) {
  for (size_t i = 0; i < size; ++i)
    xs[i] = std::max(xs[i], ys[i]);
}

} // namespace

void map_clock::merge(const map_clock& other) {
  for (const auto& [actor, count] : other.counts) {
    auto& own = counts[actor];
    own = std::max(own, count);
  }
}

void flat_clock::merge(const flat_clock& other) {
  counts.resize(std::max(counts.size(), other.counts.size()));
  raise_all(counts.data(), other.counts.data(), other.counts.size());
}

void announce_baselines(caf::actor_system_config& cfg) {
  causal::detail::register_types<map_clock, flat_clock>();
  causal::detail::announce_types<map_clock, flat_clock>(cfg);
}

sample arena::play(caf::actor_system& sys, size_t starters, size_t finishers,
                   int64_t messages) {
  sample result{messages};
  unfinished_ = finishers;
  {
    caf::scoped_actor self{sys};
    auto start = std::chrono::steady_clock::now();
    for (size_t i = 0; i < starters; ++i)
      mail(self.ptr(), caf::open_atom_v).send(actors[i]);
    done_.get_future().wait();
    result.time = std::chrono::steady_clock::now() - start;
    for (const auto& actor : actors)
      self->send_exit(actor, caf::exit_reason::user_shutdown);
  }
  sys.await_all_actors_done();
  if (weighed_ > 0)
    result.clock_bytes
      = static_cast<double>(bytes_) / static_cast<double>(weighed_);
  std::sort(latencies.begin(), latencies.end());
  if (auto size = latencies.size(); size > 0)
    result.latency = {latencies[size / 2], latencies[size * 99 / 100],
                      latencies[size * 999 / 1000]};
  return result;
}

void arena::weigh(size_t bytes) {
  std::lock_guard lock{mutex_};
  bytes_ += bytes;
  ++weighed_;
}

void arena::weigh(const causal::stamp& x) {
  causal::detail::byte_buffer bytes;
  std::lock_guard lock{mutex_};
  stream_.write({x, nullptr, {}, {}}, bytes);
  bytes_ += bytes.size();
  ++weighed_;
}

} // namespace bench
