#include "scaling.hpp"

#include "../isolated.hpp"
#include "../report.hpp"
#include "../site.hpp"

#include "core/service_actor.hpp"
#include "services/snapshot/store_snapshot.hpp"

#include <filesystem>
#include <fstream>
#include <random>

namespace bench {

namespace {

constexpr double bytes_per_megabyte = 1e6;

/// What a piece of work has cost this process.
struct store_cost {
  template <class F>
  void add(F f) {
    auto bytes_before = bytes_written();
    auto cpu_before = cpu_time();
    auto start = std::chrono::steady_clock::now();
    f();
    time += seconds{std::chrono::steady_clock::now() - start}.count();
    cpu += (cpu_time() - cpu_before).count();
    megabytes += (bytes_written() - bytes_before) / bytes_per_megabyte;
  }

  store_cost over(size_t rounds) const {
    auto n = static_cast<double>(rounds);
    return {time / n, cpu / n, megabytes / n};
  }

  /// To all files, so a store's journal counts too.
  static double bytes_written() {
    std::ifstream counters{"/proc/self/io"};
    std::string name;
    for (double value = 0; counters >> name >> value;)
      if (name == "wchar:")
        return value;
    throw std::runtime_error{"cannot read /proc/self/io"};
  }

  double time = 0;
  double cpu = 0;
  double megabytes = 0;
};

/// A store whose file goes with it, and which counts what its calls cost.
class metered_store final : public causal::snapshot_store {
public:
  explicit metered_store(std::string path)
    : path_(std::move(path)), file_(require(causal::open_store(path_))) {}

  ~metered_store() override { std::remove(path_.c_str()); }

  caf::expected<causal::snapshot_key>
  add(const std::string& name,
      const std::vector<std::string_view>& blocks) override {
    return metered([&] { return file_->add(name, blocks); });
  }

  caf::expected<std::vector<causal::stored_snapshot>> list() override {
    return metered([&] { return file_->list(); });
  }

  caf::expected<std::vector<std::string>>
  read(causal::snapshot_key key) override {
    return metered([&] { return file_->read(key); });
  }

  caf::error remove(causal::snapshot_key key) override {
    return metered([&] { return file_->remove(key); });
  }

  store_cost take_cost() { return std::exchange(cost_, {}); }

private:
  template <class F>
  auto metered(F f) -> decltype(f()) {
    std::optional<decltype(f())> result;
    cost_.add([&] { result.emplace(f()); });
    return std::move(*result);
  }

  std::string path_;
  std::shared_ptr<causal::snapshot_store> file_;
  store_cost cost_;
};

using random_words = std::vector<uint64_t>;

random_words make_words(size_t bytes, std::mt19937_64& random) {
  random_words result(bytes / sizeof(uint64_t));
  std::generate(result.begin(), result.end(), std::ref(random));
  return result;
}

std::string_view bytes_of(const random_words& x) {
  return {reinterpret_cast<const char*>(x.data()), x.size() * sizeof x[0]};
}

class word_keeper final : public causal::event_based_actor {
public:
  word_keeper(caf::actor_config& cfg, size_t index, random_words words)
    : event_based_actor(cfg), words_(std::move(words)) {
    enroll("keeper-" + std::to_string(index), words_);
  }

  caf::behavior make_behavior() override {
    return {
      [this](caf::update_atom) { ++words_.front(); },
      [this](caf::put_atom) {
        words_.insert(words_.begin() + static_cast<int>(words_.size() / 100),
                      1);
      },
    };
  }

private:
  random_words words_;
};

/// Actors whose states are random, so that no two have anything in common.
class keepers {
public:
  keepers(const setup& common, size_t count, size_t bytes_each,
          bool has_network = false)
    : home_(*common.options, [&](caf::actor_system_config& cfg) {
        common.configure(cfg, variant::hybrid, has_network);
      }) {
    for (size_t i = 0; i < count; ++i)
      home_.all.push_back(
        home_.sys.spawn<word_keeper>(i, make_words(bytes_each, random_)));
  }

  ~keepers() {
    for (const auto& x : home_.all)
      caf::anon_send_exit(x, caf::exit_reason::kill);
    home_.sys.await_all_actors_done();
  }

  caf::actor_system& system() { return home_.sys; }

  /// Has one in a hundred handle `request`.
  template <class Atom>
  void change_some(Atom request) {
    for (size_t i = 0; i < home_.all.size(); i += 100)
      ask(
        home_.all[random_() % home_.all.size()], [] {}, request);
  }

  template <class... Name>
  void take_by(const caf::actor& snapshots, Name... name) {
    ask(
      snapshots, [](const causal::snapshot&) {}, causal::take_atom_v, name...);
  }

  /// Adds to `cost` all that comes after the cut: packing, adding and pruning.
  void store_in(causal::snapshot_store& store, store_cost& cost) {
    causal::snapshot_options options;
    // Only a snapshot that is for a store describes its types.
    options.store = std::make_shared<discarding_store>();
    auto snap = require(causal::take_snapshot(home_.sys, options));
    cost.add([&] {
      require(causal::detail::store_snapshot(home_.sys, store, snap, {""},
                                             options.keep)
                .at(""));
    });
  }

private:
  struct discarding_store final : causal::snapshot_store {
    caf::expected<causal::snapshot_key>
    add(const std::string&, const std::vector<std::string_view>&) override {
      return causal::snapshot_key{1};
    }

    caf::expected<std::vector<causal::stored_snapshot>> list() override {
      return std::vector<causal::stored_snapshot>{};
    }

    caf::expected<std::vector<std::string>>
    read(causal::snapshot_key) override {
      return std::vector<std::string>{};
    }

    caf::error remove(causal::snapshot_key) override { return {}; }
  };

  template <class... Ts>
  void ask(const caf::actor& whom, Ts... xs) {
    if (auto problem = causal::detail::ask(home_.sys, whom, xs...))
      throw std::runtime_error{causal::describe(problem)};
  }

  std::mt19937_64 random_{1};
  site home_;
};

std::vector<comparison> store_insertion(const scaling_round& round) {
  auto [full, next] = isolated([&] {
    keepers actors{round.common, 1, round.size(100'000'000, 1000)};
    metered_store store{round.path};
    std::array<store_cost, 2> costs;
    actors.store_in(store, costs[0]);
    actors.change_some(caf::put_atom_v);
    actors.store_in(store, costs[1]);
    return costs;
  });
  return {{"bytes written after an insertion, over all", next.megabytes,
           full.megabytes, "MB"},
          {"the same for the time", next.time, full.time, "s"}};
}

/// Goes through the snapshot actor of a node with a network, so the guard and
/// the catalog count too. The two stores take turns.
std::array<store_cost, 2> cost_beside_named(const scaling_round& round,
                                            size_t states) {
  keepers actors{round.common, states, 1000, true};
  std::array<caf::actor, 2> snapshots;
  std::array paths{round.path + "-plain", round.path + "-named"};
  for (size_t i = 0; i < paths.size(); ++i) {
    causal::snapshot_options options;
    options.store = require(causal::open_store(paths[i]));
    snapshots[i] = causal::spawn_snapshot_actor(actors.system(), options);
  }
  for (size_t i = 0; i < round.size(200); ++i) {
    actors.change_some(caf::update_atom_v);
    actors.take_by(snapshots[1], "named-" + std::to_string(i));
  }
  // Pruning begins with the fourth.
  constexpr size_t warm_up = 4;
  auto rounds = round.size(100);
  std::array<store_cost, 2> costs;
  for (size_t n = 0; n < warm_up + rounds; ++n) {
    if (n == warm_up)
      costs = {};
    actors.change_some(caf::update_atom_v);
    for (auto i : {n % 2, 1 - n % 2})
      costs[i].add([&] { actors.take_by(snapshots[i]); });
  }
  for (const auto& x : paths)
    std::filesystem::remove(x);
  return {costs[0].over(rounds), costs[1].over(rounds)};
}

std::vector<comparison> store_beside_named(const scaling_round& round) {
  std::vector<comparison> result;
  for (auto states : {size_t{1}, round.size(2000)}) {
    auto [none, many]
      = isolated([&] { return cost_beside_named(round, states); });
    auto what = std::string{" beside named ones, over none; "}
                + (states == 1 ? "one state" : "many states");
    result.push_back({"time" + what, many.time * 1e3, none.time * 1e3, "ms"});
    result.push_back({"CPU" + what, many.cpu * 1e3, none.cpu * 1e3, "ms"});
  }
  return result;
}

std::vector<comparison> store_few_changed(const scaling_round& round) {
  auto [full, full_calls, later, later_calls] = isolated([&] {
    keepers actors{round.common, round.size(100'000), 1000};
    metered_store store{round.path};
    store_cost first;
    actors.store_in(store, first);
    auto first_calls = store.take_cost();
    constexpr size_t rounds = 8;
    store_cost rest;
    for (size_t n = 0; n < rounds; ++n) {
      actors.change_some(caf::update_atom_v);
      actors.store_in(store, rest);
    }
    return std::array{first, first_calls, rest.over(rounds),
                      store.take_cost().over(rounds)};
  });
  return {{"bytes written with 1% changed, over all", later.megabytes,
           full.megabytes, "MB"},
          {"the same for the time in the store", later_calls.time,
           full_calls.time, "s"},
          {"the same with packing and encoding", later.time, full.time, "s"}};
}

/// Goes on until most blocks have changed, by when the store has had to
/// reclaim the room between those that have not.
std::vector<comparison> store_long_run(const scaling_round& round) {
  struct outcome {
    store_cost full;
    store_cost later;
    double file_megabytes;
  };
  auto x = isolated([&] {
    std::mt19937_64 random{1};
    std::vector<random_words> states(round.size(100'000));
    std::vector<std::string_view> blocks;
    blocks.reserve(states.size());
    for (auto& state : states)
      blocks.push_back(bytes_of(state = make_words(1000, random)));
    metered_store store{round.path};
    std::deque keys{require(store.add("", blocks))};
    auto full = store.take_cost();
    auto rounds = std::min<size_t>(states.size() / 50 + 1, 200);
    for (size_t n = 0; n < rounds; ++n) {
      for (size_t i = 0; i < states.size(); i += 100)
        ++states[random() % states.size()].front();
      keys.push_back(require(store.add("", blocks)));
      if (keys.size() <= causal::snapshot_options{}.keep)
        continue;
      if (auto problem = store.remove(keys.front()))
        throw std::runtime_error{causal::describe(problem)};
      keys.pop_front();
    }
    return outcome{full, store.take_cost().over(rounds),
                   static_cast<double>(std::filesystem::file_size(round.path))
                     / bytes_per_megabyte};
  });
  return {{"mean bytes written with 1% changed, over all", x.later.megabytes,
           x.full.megabytes, "MB"},
          {"the same for the time", x.later.time, x.full.time, "s"},
          {"the file in the end, over the first snapshot", x.file_megabytes,
           x.full.megabytes, "MB"}};
}

std::vector<comparison> store_memory(const scaling_round& round) {
  auto size = round.size(300'000'000, 1000);
  auto peak_of = [&](auto use) {
    return isolated([&] {
      auto store = require(causal::open_store(round.path));
      auto before = resident_bytes();
      use(*store);
      return static_cast<double>(peak_bytes() - before) / bytes_per_megabyte;
    });
  };
  auto adding = peak_of([size](causal::snapshot_store& store) {
    std::mt19937_64 random{1};
    require(store.add("", {bytes_of(make_words(size, random))}));
  });
  auto reading = peak_of([](causal::snapshot_store& store) {
    require(store.read(causal::snapshot_key{1}));
  });
  std::filesystem::remove(round.path);
  auto block = static_cast<double>(size) / bytes_per_megabyte;
  return {{"peak memory of add, over the block", adding, block, "MB"},
          {"peak memory of read, over the block", reading, block, "MB"}};
}

} // namespace

std::vector<scaling_workload> store_workloads() {
  return {{"store-insertion", store_insertion},
          {"store-beside-named", store_beside_named},
          {"store-few-changed", store_few_changed},
          {"store-long-run", store_long_run},
          {"store-memory", store_memory}};
}

} // namespace bench
