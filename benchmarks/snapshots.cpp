#include "snapshots.hpp"

#include "isolated.hpp"
#include "report.hpp"

#include "core/service_actor.hpp"
#include "services/snapshot/store_snapshot.hpp"
#include <causal/all.hpp>
#include <causal/detail/compat/mail.hpp>

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <filesystem>
#include <future>
#include <random>
#include <thread>

namespace bench {

namespace {

using namespace std::chrono_literals;

using causal::detail::mail;

using clock = std::chrono::steady_clock;

template <class F>
double seconds_for(F f) {
  auto start = clock::now();
  f();
  return seconds{clock::now() - start}.count();
}

/// The median of several times, which one disturbance does not move.
template <class F>
double median_of(size_t count, F time) {
  std::vector<double> times(count);
  std::generate(times.begin(), times.end(), time);
  return summarize(std::move(times)).median;
}

void require(const caf::error& problem) {
  if (problem)
    throw std::runtime_error{causal::describe(problem)};
}

/// A system whose actors end with it.
struct world {
  explicit world(const caf::actor_system_config& options, bool is_causal = true)
    : sys(prepare(options, is_causal)) {}

  ~world() {
    for (const auto& x : actors)
      caf::anon_send_exit(x, caf::exit_reason::kill);
    sys.await_all_actors_done();
  }

  caf::actor_system_config& prepare(const caf::actor_system_config& options,
                                    bool is_causal) {
    cfg.content = options.content;
    if (is_causal)
      causal::init(cfg);
    return cfg;
  }

  causal::snapshot take(const caf::actor& snapshots) {
    causal::snapshot result;
    require(causal::detail::ask(
      sys, snapshots, [&result](const causal::snapshot& x) { result = x; },
      causal::take_atom_v));
    return result;
  }

  caf::actor_system_config cfg;
  caf::actor_system sys;
  std::vector<caf::actor> actors;
};

template <class Base, class T>
class holder final : public Base {
public:
  holder(caf::actor_config& cfg, size_t index, T value)
    : Base(cfg), value_(std::move(value)) {
    if constexpr (causal::detail::has_mixin<Base>)
      this->enroll("account-" + std::to_string(index), value_);
  }

  caf::behavior make_behavior() override {
    return {[this](caf::get_atom) { return value_; }};
  }

private:
  T value_;
};

/// Each on a cache line of its own.
struct alignas(64) transfer_count {
  std::atomic<uint64_t> value = 0;
};

/// Answers each deposit with a transfer to a random account.
class busy_account final : public causal::event_based_actor {
public:
  busy_account(caf::actor_config& cfg, size_t index,
               const std::vector<caf::actor>* all, transfer_count* count)
    : event_based_actor(cfg), all_(all), count_(count), random_(index + 1) {
    enroll("account-" + std::to_string(index), balance_);
  }

  caf::behavior make_behavior() override {
    return {[this](int64_t amount) {
      balance_ += amount;
      auto payment = balance_ / 2;
      balance_ -= payment;
      count_->value.store(count_->value.load(std::memory_order_relaxed) + 1,
                          std::memory_order_relaxed);
      mail(payment).send((*all_)[random_() % all_->size()]);
    }};
  }

private:
  int64_t balance_ = 1000;
  const std::vector<caf::actor>* all_;
  transfer_count* count_;
  std::minstd_rand random_;
};

/// Returns the transfers for each second of CPU time with snapshots, over those
/// without. The bank's speed drifts by more than snapshots cost. So one bank
/// keeps running, and a round takes many short turns: with, without, without,
/// with.
std::vector<double> throughput_kept(const caf::actor_system_config& options,
                                    const snapshot_plan& plan) {
  std::vector<transfer_count> counts(std::max(1000 / plan.shrink, size_t{2}));
  world bank{options};
  for (auto& count : counts)
    bank.actors.push_back(
      bank.sys.spawn<busy_account>(bank.actors.size(), &bank.actors, &count));
  caf::scoped_actor self{bank.sys, true};
  for (const auto& x : bank.actors)
    mail(self.ptr(), int64_t{0}).send(x);
  auto snapshots = causal::spawn_snapshot_actor(bank.sys);
  auto transfers = [&counts] {
    uint64_t sum = 0;
    for (const auto& x : counts)
      sum += x.value.load(std::memory_order_relaxed);
    return sum;
  };
  struct tally {
    double transfers = 1;
    seconds cpu{};
  };
  auto take_turn = [&](tally& sum, bool with_snapshot) {
    auto end = clock::now() + clock::duration{100ms} / plan.shrink;
    auto cpu_before = cpu_time();
    auto before = transfers();
    if (with_snapshot)
      bank.take(snapshots);
    std::this_thread::sleep_until(end);
    sum.transfers += static_cast<double>(transfers() - before);
    sum.cpu += cpu_time() - cpu_before;
  };
  std::this_thread::sleep_for(clock::duration{500ms} / plan.shrink);
  std::vector<double> ratios;
  while (ratios.size() < plan.runs) {
    tally with;
    tally without;
    for (int turn = 0; turn < 60; ++turn) {
      auto has_snapshot = turn % 4 == 0 || turn % 4 == 3;
      take_turn(has_snapshot ? with : without, has_snapshot);
    }
    ratios.push_back(with.transfers / without.transfers
                     * (without.cpu / with.cpu));
  }
  return ratios;
}

/// Times full snapshots, after one by which all actors have initialized.
double snapshot_time(const caf::actor_system_config& options, size_t actors) {
  world many{options};
  for (size_t i = 0; i < actors; ++i)
    many.actors.push_back(
      many.sys.spawn<holder<causal::event_based_actor, int64_t>>(i,
                                                                 int64_t{1}));
  auto snapshots = causal::spawn_snapshot_actor(many.sys);
  auto result = many.take(snapshots);
  return median_of(9, [&] {
    // A snapshot that is still held would lend its states to the next. The
    // snapshot actor has let go of it once it answers another request.
    result = {};
    require(causal::detail::ask(
      many.sys, snapshots, [] {}, caf::unsubscribe_atom_v));
    return seconds_for([&] { result = many.take(snapshots); });
  });
}

/// All requests are out at once. The asker gets each response through its
/// behavior, which spares it CAF's table of open requests.
caf::behavior poller(caf::event_based_actor* self,
                     const std::vector<caf::actor>* all,
                     std::promise<void>* done) {
  for (const auto& x : *all)
    mail(self, caf::get_atom_v).send(x);
  return {[self, done, left = all->size()](int64_t) mutable {
    if (--left > 0)
      return;
    done->set_value();
    self->quit();
  }};
}

double request_time(const caf::actor_system_config& options, size_t actors) {
  world many{options, false};
  for (size_t i = 0; i < actors; ++i)
    many.actors.push_back(
      many.sys.spawn<holder<caf::event_based_actor, int64_t>>(i, int64_t{1}));
  auto poll = [&many] {
    std::promise<void> done;
    many.sys.spawn(poller, &many.actors, &done);
    done.get_future().wait();
  };
  poll();
  return median_of(9, [&] { return seconds_for(poll); });
}

void write_and_sync(const std::string& path, const causal::snapshot& snap) {
  auto file = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  auto is_written = file >= 0;
  for (const auto& x : snap.data().states)
    is_written = is_written
                 && write(file, x.state.bytes.data(), x.state.bytes.size())
                      == static_cast<ssize_t>(x.state.bytes.size());
  is_written = is_written && fsync(file) == 0;
  close(file);
  if (!is_written)
    throw std::runtime_error{"cannot write " + path};
}

/// 256 actors with a megabyte each, into a new store each time.
std::vector<double>
storing_over_writing(const caf::actor_system_config& options,
                     const snapshot_plan& plan) {
  world heavy{options};
  std::mt19937_64 random{1};
  for (size_t i = 0; i < 256; ++i) {
    std::string bytes((size_t{1} << 20U) / plan.shrink, '\0');
    std::generate(bytes.begin(), bytes.end(),
                  [&random] { return static_cast<char>(random()); });
    heavy.actors.push_back(
      heavy.sys.spawn<holder<causal::event_based_actor, std::string>>(
        i, std::move(bytes)));
  }
  auto snap = heavy.take(causal::spawn_snapshot_actor(heavy.sys));
  auto path = plan.folder + "/causal-bench-" + std::to_string(getpid());
  std::vector<double> ratios;
  auto ratio = [&] {
    auto plain = seconds_for([&] { write_and_sync(path, snap); });
    std::filesystem::remove(path);
    auto stored = seconds_for([&] {
      auto store = causal::open_store(path);
      require(store ? caf::error{} : store.error());
      auto outcome
        = causal::detail::store_snapshot(heavy.sys, **store, snap, {""}, 1)
            .at("");
      require(outcome ? caf::error{} : outcome.error());
    });
    std::filesystem::remove(path);
    return stored / plain;
  };
  // Much of this is waiting for the disk, so CPU time would not do.
  while (ratios.size() < plan.runs)
    ratios.push_back(median_of(5, ratio));
  return ratios;
}

} // namespace

void run_snapshots(const caf::actor_system_config& options,
                   const snapshot_plan& plan) {
  std::fputs("busy accounts\n", stderr);
  ratio_series kept{"transfers of 1,000 busy accounts for each second of CPU "
                    "time, under ten snapshots a second, over none",
                    throughput_kept(options, plan)};
  std::fputs("many actors\n", stderr);
  ratio_series over_requests{
    "snapshot of 100,000 actors, over one plain request to each", {}};
  ratio_series growth{"snapshot of 100,000 actors, over one of 10,000", {}};
  auto actors = std::max(100'000 / plan.shrink, size_t{10});
  for (size_t run = 0; run < plan.runs; ++run) {
    auto time = snapshot_time(options, actors);
    over_requests.ratios.push_back(time / request_time(options, actors));
    growth.ratios.push_back(time / snapshot_time(options, actors / 10));
  }
  std::fputs("storing\n", stderr);
  ratio_series storing{"storing 256 MB, over a plain write and fsync",
                       storing_over_writing(options, plan)};
  print_ratios({kept, over_requests, growth, storing}, plan.json);
}

} // namespace bench
