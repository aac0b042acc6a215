// What vectors cost in snapshots: from another node, stored, and restored.

#include "cluster_run.hpp"

#include <filesystem>
#include <future>

namespace bench {

namespace {

using causal::detail::mail;

using member_list = std::vector<caf::actor>;

/// Has a small state. It answers a question, and passes a token on round a
/// ring.
class member final : public causal::event_based_actor {
public:
  member(caf::actor_config& cfg, size_t index, const member_list* all,
         std::promise<void>* done)
    : event_based_actor(cfg), index_(index), all_(all), done_(done) {
    enroll("member-" + std::to_string(index), visits_);
  }

  caf::behavior make_behavior() override {
    return {
      [this](caf::get_atom) { return ++visits_; },
      [this](int64_t hops_left) {
        ++visits_;
        if (hops_left > 1)
          mail(hops_left - 1).send((*all_)[(index_ + 1) % all_->size()]);
        else
          done_->set_value();
      },
    };
  }

private:
  int64_t visits_ = 0;
  size_t index_;
  const member_list* all_;
  std::promise<void>* done_;
};

/// Asks all members at once, and again when all have answered.
caf::behavior coordinator(causal::event_based_actor* self,
                          const member_list* all, std::promise<void>* done) {
  auto ask_all = [=] {
    for (const auto& x : *all)
      mail(self, caf::get_atom_v).send(x);
  };
  ask_all();
  return {[=, answers = size_t{0}](int64_t) mutable {
    if (++answers == all->size())
      ask_all();
    else if (answers == 2 * all->size())
      done->set_value();
  }};
}

/// The members of one system, which last until the process ends.
struct member_set {
  static member_set& spawn(caf::actor_system& sys, size_t size) {
    auto& x = *new member_set;
    while (x.all.size() < size)
      x.all.push_back(sys.spawn<member>(x.all.size(), &x.all, &x.done));
    return x;
  }

  void pass_token_twice(caf::actor_system& sys) {
    caf::scoped_actor self{sys};
    mail(self.ptr(), static_cast<int64_t>(2 * all.size())).send(all.front());
    done.get_future().wait();
  }

  /// Returns the coordinator.
  caf::actor ask_twice(caf::actor_system& sys) {
    auto result = sys.spawn(coordinator, &all, &done);
    done.get_future().wait();
    return result;
  }

  member_list all;
  std::promise<void> done;
};

struct cost {
  seconds time;
  int64_t bytes;
};

seconds snapshot_time(caf::actor_system& sys, size_t states,
                      const causal::snapshot_options& options = {}) {
  causal::snapshot result;
  auto time
    = time_of([&] { result = require(causal::take_snapshot(sys, options)); });
  if (result.data().states.size() != states)
    throw std::runtime_error{"a snapshot lacks states"};
  return time;
}

std::vector<comparison> remote_snapshot(const scaling_round& round) {
  auto size = round.size(10'000);
  auto prepare = [size](caf::actor_system& sys) {
    return member_set::spawn(sys, size).ask_twice(sys);
  };
  auto local = isolated([&] {
    auto& sys = start_system(round.common, variant::hybrid, false);
    auto asker = prepare(sys);
    auto time = snapshot_time(sys, size);
    return cost{time, peak_bytes()};
  });
  auto remote = isolated([&] {
    server_process server{round.common, variant::hybrid, prepare};
    auto& sys = start_system(round.common, variant::hybrid, true);
    auto asker = server.connect(sys);
    auto time = snapshot_time(sys, size);
    return cost{time, peak_bytes() + server.used().peak_bytes};
  });
  return {{"time over that in one process", remote.time.count(),
           local.time.count(), "s"},
          {"peak memory of both processes, over that of one",
           megabytes(remote.bytes), megabytes(local.bytes), "MB"}};
}

/// One run of a program: it restores a ring if the store has one, passes a
/// token round, and stores the ring. Returns what storing took.
cost run_ring(const scaling_round& round, variant x, size_t size,
              seconds* restoring = nullptr) {
  auto [restored, stored] = isolated([&] {
    auto& sys = start_system(round.common, x, false);
    causal::snapshot_options options;
    options.store = require(causal::open_store(round.path));
    options.keep = 1;
    member_set* ring = nullptr;
    auto start = time_of([&] {
      auto restoration = require(causal::begin_restore(sys, *options.store));
      ring = &member_set::spawn(sys, size);
      require(restoration.finish());
    });
    ring->pass_token_twice(sys);
    auto time = snapshot_time(sys, size, options);
    auto bytes = require(options.store->list()).back().size;
    return std::array{cost{start, 0}, cost{time, static_cast<int64_t>(bytes)}};
  });
  if (restoring != nullptr)
    *restoring = restored.time;
  return stored;
}

template <size_t Size>
std::vector<comparison> stored_ring(const scaling_round& round) {
  auto store = [&round](variant x) {
    auto result = run_ring(round, x, round.size(Size));
    std::filesystem::remove(round.path);
    return result;
  };
  auto lamport = store(variant::lamport);
  auto hybrid = store(variant::hybrid);
  return {
    {"time over lamport mode", hybrid.time.count(), lamport.time.count(), "s"},
    {"bytes over lamport mode", megabytes(hybrid.bytes),
     megabytes(lamport.bytes), "MB"}};
}

std::vector<comparison> repeated_restore(const scaling_round& round) {
  auto run = [&round](seconds& restoring) {
    return run_ring(round, variant::hybrid, round.size(10'000), &restoring);
  };
  seconds second_restore{};
  seconds last_restore{};
  run(second_restore);
  auto second = run(second_restore);
  cost last{};
  // A quick trial has fewer runs too.
  for (auto runs = round.divisor > 10 ? 1 : 98; runs > 0; --runs)
    last = run(last_restore);
  std::filesystem::remove(round.path);
  return {
    {"time to restore in the 100th run, over the second", last_restore.count(),
     second_restore.count(), "s"},
    {"time to store", last.time.count(), second.time.count(), "s"},
    {"bytes stored", megabytes(last.bytes), megabytes(second.bytes), "MB"}};
}

} // namespace

std::vector<scaling_workload> recorded_vector_workloads() {
  return {{"remote-snapshot", remote_snapshot},
          {"stored-ring-30k", stored_ring<30'000>},
          {"stored-ring-100k", stored_ring<100'000>},
          {"repeated-restore", repeated_restore}};
}

} // namespace bench
