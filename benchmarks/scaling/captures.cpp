#include "../isolated.hpp"
#include "../report.hpp"
#include "scaling.hpp"

#include "core/cut_observer.hpp"
#include "core/service_actor.hpp"
#include <causal/all.hpp>

#include <array>

namespace bench {

namespace {

using causal::detail::field;

using capture_clock = std::chrono::steady_clock;

constexpr size_t large_state_size = 300'000'000;

/// The process ends without waiting for the system.
caf::actor_system& start_system(const scaling_round& round) {
  auto& cfg = *new caf::actor_system_config;
  round.common.configure(cfg, variant::hybrid);
  cfg.set("causal.snapshot.timeout", caf::timespan{std::chrono::minutes{10}});
  return *new caf::actor_system{cfg};
}

causal::snapshot snapshot_of(caf::actor_system& sys) {
  auto result = causal::take_snapshot(sys);
  if (!result)
    throw std::runtime_error{causal::describe(result.error())};
  return *result;
}

/// Changes its state for each `put_atom`.
template <class T>
class state_keeper final : public causal::event_based_actor {
public:
  state_keeper(caf::actor_config& cfg, size_t index, T* initial)
    : event_based_actor(cfg), state_(std::move(*initial)) {
    enroll("state-" + std::to_string(index), state_);
  }

  caf::behavior make_behavior() override {
    return {[&](caf::put_atom) {
      if constexpr (std::is_arithmetic_v<typename T::value_type>)
        ++state_.front();
      return true;
    }};
  }

private:
  T state_;
};

// -- states that have not changed ---------------------------------------------

/// Returns the times of a snapshot after 1% of the actors have run, and after
/// all have. Each takes the place of the one before, as a periodic one does.
template <class T>
std::array<double, 2> periodic_times(const scaling_round& round) {
  auto& sys = start_system(round);
  std::vector<caf::actor> actors(round.size(100'000, 100));
  for (size_t i = 0; i < actors.size(); ++i) {
    T state(1000 / sizeof(typename T::value_type), 1);
    actors[i] = sys.spawn<state_keeper<T>>(i, &state);
  }
  caf::scoped_actor self{sys};
  auto latest = snapshot_of(sys);
  auto time_after_running = [&](size_t first, size_t step) {
    for (auto i = first; i < actors.size(); i += step)
      causal::detail::mail(self.ptr(), caf::put_atom_v).send(actors[i]);
    for (auto i = first; i < actors.size(); i += step)
      self->receive([](bool) {});
    auto start = capture_clock::now();
    latest = snapshot_of(sys);
    return seconds{capture_clock::now() - start}.count();
  };
  std::vector<double> partial;
  std::vector<double> full;
  for (size_t i = 0; i < 5; ++i) {
    full.push_back(time_after_running(0, 1));
    partial.push_back(time_after_running(i, 100));
  }
  return {summarize(partial).median, summarize(full).median};
}

std::vector<comparison> unchanged_states(const scaling_round& round) {
  auto texts = isolated([&] { return periodic_times<std::string>(round); });
  auto lists
    = isolated([&] { return periodic_times<std::vector<int64_t>>(round); });
  return {{"strings of 1 KB: 1% have run, over all", texts[0], texts[1], "s"},
          {"vectors of 1 KB: 1% have run, over all", lists[0], lists[1], "s"}};
}

// -- one large state ----------------------------------------------------------

struct small_element {
  int32_t key;
  int32_t value;
};

template <class Inspector>
causal::detail::inspect_result<Inspector> inspect(Inspector& f,
                                                  small_element& x) {
  return inspect_fields(f, x, field{"key", x.key}, field{"value", x.value});
}

void fill_state(std::string& x, size_t bytes) {
  x.assign(bytes, 'x');
}

void fill_state(std::vector<small_element>& xs, size_t bytes) {
  xs.resize(bytes / sizeof(small_element));
  int32_t next = 0;
  for (auto& x : xs)
    x.value = -(x.key = ++next);
}

void fill_state(std::map<int64_t, int64_t>& xs, size_t bytes) {
  constexpr size_t node_size = 64;
  for (int64_t i = 0; xs.size() < bytes / node_size; ++i)
    xs.emplace_hint(xs.end(), i, -i);
}

/// Returns the peak of memory during `use`, and the state's own, in MB.
template <class T, class F>
std::array<double, 2> peak_with(const scaling_round& round, F use) {
  auto& sys = start_system(round);
  snapshot_of(sys);
  auto before = resident_bytes();
  auto state = std::make_unique<T>();
  fill_state(*state, round.size(large_state_size));
  auto size = resident_bytes() - before;
  use(sys, *state);
  return {static_cast<double>(peak_bytes() - before) / 1e6,
          static_cast<double>(size) / 1e6};
}

template <class T>
void add_peaks(const scaling_round& round, const std::string& kind,
               std::vector<comparison>& results) {
  auto taken = isolated([&] {
    return peak_with<T>(round, [](caf::actor_system& sys, T& state) {
      auto actor = sys.spawn<state_keeper<T>>(size_t{0}, &state);
      snapshot_of(sys);
    });
  });
  // What a store and a restore ask of the state, without their own copies.
  auto loaded = isolated([&] {
    return peak_with<T>(round, [](caf::actor_system&, T& state) {
      causal::detail::enrollment entry{"state", state, {}, nullptr};
      causal::detail::cut_scope for_store;
      for_store.is_stored = true;
      auto record = entry.save({}, &for_store);
      T{}.swap(state);
      if (auto problem = entry.load(record.state))
        throw std::runtime_error{causal::describe(problem)};
    });
  });
  results.push_back(
    {kind + ": peak of a snapshot, over the state", taken[0], taken[1], "MB"});
  results.push_back({kind + ": peak of describing, saving and loading",
                     loaded[0], loaded[1], "MB"});
}

std::vector<comparison> large_state_peaks(const scaling_round& round) {
  std::vector<comparison> results;
  add_peaks<std::string>(round, "string", results);
  add_peaks<std::vector<small_element>>(round, "vector", results);
  add_peaks<std::map<int64_t, int64_t>>(round, "map", results);
  return results;
}

// -- a copy-on-write state ----------------------------------------------------

constexpr size_t page_size = size_t{256} << 10U;

template <class T>
T& for_change(T& x) {
  return x;
}

template <class T>
T& for_change(causal::cow<T>& x) {
  return x.unshared();
}

/// Changes one page after another without a pause, and notes the longest time
/// from one change to the next. That includes what it copies.
template <class Pages>
class page_writer final : public causal::event_based_actor {
public:
  page_writer(caf::actor_config& cfg, size_t pages) : event_based_actor(cfg) {
    for (size_t i = 0; i < pages; ++i)
      for_change(pages_).emplace_back(std::string(page_size, 'x'));
    enroll("pages", pages_);
  }

  caf::behavior make_behavior() override {
    mail(caf::put_atom_v).send(caf::actor{this});
    return {
      [this](caf::put_atom) {
        auto& all = for_change(pages_);
        ++for_change(all[changes_++ % all.size()]).front();
        auto now = capture_clock::now();
        longest_ = std::max<seconds>(longest_, now - std::exchange(last_, now));
        mail(caf::put_atom_v).send(caf::actor{this});
      },
      [this](caf::get_atom) {
        last_ = capture_clock::now();
        return std::exchange(longest_, {}).count();
      },
    };
  }

private:
  Pages pages_;
  size_t changes_ = 0;
  capture_clock::time_point last_;
  seconds longest_{};
};

/// In milliseconds, the median over some snapshots.
template <class Pages>
double longest_pause(const scaling_round& round) {
  auto& sys = start_system(round);
  auto writer
    = sys.spawn<page_writer<Pages>>(round.size(large_state_size / page_size));
  auto take_longest = [&] {
    double result = 0;
    std::ignore = causal::detail::ask(
      sys, writer, [&result](double x) { result = x; }, caf::get_atom_v);
    return result * 1e3;
  };
  std::vector<double> pauses;
  while (pauses.size() < 5) {
    take_longest();
    auto snap = snapshot_of(sys);
    pauses.push_back(take_longest());
  }
  return summarize(pauses).median;
}

std::vector<comparison> copy_on_write(const scaling_round& round) {
  using causal::cow;
  using pages = cow<std::vector<cow<std::string>>>;
  return {{"longest pause of a busy actor, over that with a plain state",
           isolated([&] { return longest_pause<pages>(round); }), isolated([&] {
             return longest_pause<std::vector<std::string>>(round);
           }),
           "ms"}};
}

} // namespace

std::vector<scaling_workload> capture_workloads() {
  return {{"unchanged-states", unchanged_states},
          {"large-state", large_state_peaks},
          {"copy-on-write", copy_on_write}};
}

} // namespace bench
