// Large states on their way between nodes, and out of a store. Each node is a
// process of its own.

#include "../isolated.hpp"
#include "../site.hpp"
#include "scaling.hpp"

#include <causal/store/open_store.hpp>
#include <local_nodes/reserved_port.hpp>

#include <atomic>
#include <cstdio>
#include <cstring>
#include <future>
#include <random>
#include <thread>

namespace bench {

namespace {

using namespace std::chrono_literals;

constexpr size_t megabyte = 1'000'000;

constexpr auto transfer_patience = 5min;

/// Random bytes, so that a store finds no two chunks alike.
std::string incompressible(size_t size, uint64_t seed) {
  std::mt19937_64 engine{seed};
  std::string result(size, '\0');
  for (size_t at = 0; at + sizeof(uint64_t) <= size; at += sizeof(uint64_t)) {
    auto word = engine();
    std::memcpy(&result[at], &word, sizeof word);
  }
  return result;
}

std::string bulk_state_name(size_t index) {
  return "state-" + std::to_string(index);
}

/// Has a state of `size` bytes, unless a restore gives it one.
class bulk_holder final : public causal::event_based_actor {
public:
  bulk_holder(caf::actor_config& cfg, size_t index, size_t size)
    : event_based_actor(cfg) {
    if (!enroll(bulk_state_name(index), state_))
      state_ = incompressible(size, index);
  }

  caf::behavior make_behavior() override {
    return {[](caf::get_atom) {}};
  }

private:
  std::string state_;
};

/// A member of a group, which says how large its state is once it is in.
class bulk_replica final : public causal::event_based_actor {
public:
  bulk_replica(caf::actor_config& cfg, size_t size,
               std::promise<size_t>* joined)
    : event_based_actor(cfg),
      state_(incompressible(size, 0)),
      joined_(joined) {}

  caf::behavior make_behavior() override {
    group_ = causal::join_group(this, {}, state_);
    return {[this](const causal::group_view&) {
      if (auto* joined = std::exchange(joined_, nullptr))
        joined->set_value(state_.size());
    }};
  }

private:
  std::string state_;
  std::promise<size_t>* joined_;
  causal::ordered_group group_;
};

/// What one node has seen.
struct node_outcome {
  /// If not, the node has only come to a barrier.
  bool is_final = false;
  bool has_failed = false;
  int leader_changes = 0;
  int lost_links = 0;
  int64_t peak_bytes = 0;
  uint64_t bytes_received = 0;
  double seconds = 0;
};

/// One of several nodes that are all peers of each other. It is never
/// destroyed, since its process ends without waiting for the system.
class transfer_node {
public:
  transfer_node(const setup& common, twin& parent, size_t own_index,
                const std::deque<local_nodes::reserved_port>& ports)
    : index(own_index),
      sys(configured(common, ports)),
      parent_(&parent),
      size_(ports.size()) {}

  /// Waits until all nodes have come here.
  void barrier() const {
    parent_->send(node_outcome{});
    parent_->receive<bool>();
  }

  /// Waits for all links and a leader, and counts each loss of one from then
  /// on. The election has the default lease.
  void watch_cluster() {
    require(causal::await_peers(sys, transfer_patience));
    causal::election_options options;
    options.priority = -static_cast<int64_t>(index);
    auto elector = causal::spawn_election_actor(sys, options);
    auto peers = causal::spawn_peers_actor(sys);
    auto subscriber = sys.spawn<caf::detached>(
      [=](self_ptr self) { return watcher(self, elector, peers); });
    kept_.insert(kept_.end(), {elector, peers, subscriber});
    while (size_ > 1 && !has_leader_)
      std::this_thread::sleep_for(1ms);
    barrier();
  }

  void hold(size_t state_index, size_t size) {
    kept_.push_back(sys.spawn<bulk_holder>(state_index, size));
  }

  /// Runs `step`, which may throw, and notes its time.
  template <class F>
  void attempt(F step) {
    auto start = std::chrono::steady_clock::now();
    try {
      step();
    } catch (const std::runtime_error& failure) {
      std::fprintf(stderr, "node %zu: %s\n", index, failure.what());
      outcome_.has_failed = true;
    }
    std::chrono::duration<double> time
      = std::chrono::steady_clock::now() - start;
    outcome_.seconds = time.count();
  }

  /// The nodes end only when all have reported, so that none sees another go.
  void report() {
    barrier();
    // A lease that has run out shows only once the network thread is free.
    std::this_thread::sleep_for(50ms);
    outcome_.is_final = true;
    outcome_.leader_changes = leader_changes_;
    outcome_.lost_links = lost_links_;
    outcome_.peak_bytes = peak_bytes();
    outcome_.bytes_received = tcp_bytes_received();
    parent_->send(outcome_);
    parent_->receive<bool>();
  }

  const size_t index;

private:
  using self_ptr = caf::event_based_actor*;

  caf::actor_system_config&
  configured(const setup& common,
             const std::deque<local_nodes::reserved_port>& ports) {
    common.configure(cfg_, variant::hybrid, ports.size() > 1);
    if (ports.size() == 1)
      return cfg_;
    std::string peers;
    for (const auto& port : ports)
      peers += (peers.empty() ? "" : ",") + port.address();
    cfg_.set("causal.listen", ports[index].address());
    cfg_.set("causal.peers", peers);
    return cfg_;
  }

  caf::behavior watcher(self_ptr self, const caf::actor& elector,
                        const caf::actor& peers) {
    for (const auto& service : {elector, peers})
      causal::detail::mail(self, caf::subscribe_atom_v).send(service);
    return {
      [this](const causal::leadership& x) {
        // A new term without a vacancy before it is a change too.
        if (has_leader_ && x.term != term_)
          ++leader_changes_;
        term_ = x.term;
        has_leader_ = x.leader == "0";
      },
      [this](const causal::peer& x) { lost_links_ += x.up ? 0 : 1; },
    };
  }

  caf::actor_system_config cfg_;

public:
  caf::actor_system sys;

private:
  twin* parent_;
  size_t size_;
  std::vector<caf::actor> kept_;
  node_outcome outcome_;
  causal::term term_{};
  std::atomic<bool> has_leader_ = false;
  std::atomic<int> leader_changes_ = 0;
  std::atomic<int> lost_links_ = 0;
};

/// Runs `work` on `count` nodes.
std::vector<node_outcome>
run_nodes(const scaling_round& round, size_t count,
          const std::function<void(transfer_node&)>& work) {
  std::deque<local_nodes::reserved_port> ports(count);
  // Each process holds the sockets to the earlier ones, so the last must end
  // first.
  struct process_list : std::deque<twin> {
    ~process_list() {
      while (!empty())
        pop_back();
    }
  } processes;
  for (size_t i = 0; i < count; ++i)
    processes.emplace_back([&](twin& parent) {
      // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks)
      auto& node = *new transfer_node{round.common, parent, i, ports};
      work(node);
      node.report();
    });
  std::vector<node_outcome> outcomes(count);
  while (!outcomes.front().is_final) {
    for (size_t i = 0; i < count; ++i)
      outcomes[i] = processes[i].receive<node_outcome>();
    for (auto& process : processes)
      process.send(true);
  }
  return outcomes;
}

/// A store's file with one snapshot of `count` states of `size` bytes.
class stored_states {
public:
  stored_states(const scaling_round& round, size_t count, size_t size)
    : path_(round.path + "-transfer") {
    run_nodes(round, 1, [&](transfer_node& node) {
      for (size_t i = 0; i < count; ++i)
        node.hold(i, size);
      causal::snapshot_options options;
      options.timeout = transfer_patience;
      options.store = require(causal::open_store(path_));
      require(causal::take_snapshot(node.sys, options));
    });
  }

  stored_states(const stored_states&) = delete;

  stored_states& operator=(const stored_states&) = delete;

  ~stored_states() { std::remove(path_.c_str()); }

  /// Node 0 leads the restore, and each node calls `spawn` during it.
  template <class F>
  void restore(transfer_node& node, F spawn) const {
    node.attempt([&] {
      if (node.index != 0) {
        if (auto problem = causal::await_restore(node.sys, 60s))
          throw std::runtime_error{causal::describe(problem)};
        return spawn();
      }
      auto store = require(causal::open_store(path_));
      auto restoration = require(causal::begin_restore(node.sys, *store));
      spawn();
      require(restoration.finish());
    });
  }

private:
  std::string path_;
};

double in_megabytes(size_t bytes) {
  return static_cast<double>(bytes) / megabyte;
}

comparison peak_of(const std::string& whose, const node_outcome& x,
                   size_t state_size) {
  return {"peak memory " + whose + " over the state",
          in_megabytes(static_cast<size_t>(x.peak_bytes)),
          in_megabytes(state_size), "MB"};
}

comparison failures_in(const std::vector<node_outcome>& outcomes) {
  auto has_failed = std::any_of(outcomes.begin(), outcomes.end(),
                                [](const auto& x) { return x.has_failed; });
  return {"failures in a run", has_failed ? 1.0 : 0.0, 1, ""};
}

std::vector<comparison> disturbances(const std::vector<node_outcome>& outcomes,
                                     size_t state_size) {
  double changes = 0;
  double losses = 0;
  double seconds = 0;
  for (const auto& x : outcomes) {
    changes = std::max<double>(changes, x.leader_changes);
    losses += x.lost_links;
    seconds = std::max(seconds, x.seconds);
  }
  return {
    {"changes of leader in a run", changes, 1, ""},
    {"lost links in a run", losses, 1, ""},
    failures_in(outcomes),
    {"seconds for each GB", seconds, in_megabytes(state_size) / 1000, ""}};
}

/// Node 1 takes a snapshot of the state on node 0, and reads it.
void snapshot_from_afar(transfer_node& node, size_t size) {
  if (node.index == 0)
    node.hold(0, size);
  node.watch_cluster();
  if (node.index == 1)
    node.attempt([&] {
      auto taken = require(causal::take_snapshot(node.sys));
      if (require(taken.state<std::string>(bulk_state_name(0))).size() != size)
        throw std::runtime_error{"the snapshot has another state"};
    });
}

std::vector<comparison> leader_in_snapshot(const scaling_round& round) {
  auto size = round.size(1000 * megabyte);
  return disturbances(
    run_nodes(round, 3, [=](auto& node) { snapshot_from_afar(node, size); }),
    size);
}

std::vector<comparison> leader_in_restore(const scaling_round& round) {
  auto size = round.size(1000 * megabyte);
  stored_states stored{round, 1, size};
  auto work = [&](transfer_node& node) {
    node.watch_cluster();
    stored.restore(node, [&node] {
      if (node.index == 1)
        node.hold(0, 0);
    });
  };
  return disturbances(run_nodes(round, 3, work), size);
}

std::vector<comparison> leader_in_catch_up(const scaling_round& round) {
  auto size = round.size(1000 * megabyte);
  auto work = [=](transfer_node& node) {
    auto join = [&](size_t own_size) {
      // The process ends before the actor does.
      static std::promise<size_t> joined;
      node.sys.spawn<bulk_replica>(own_size, &joined);
      auto result = joined.get_future();
      if (result.wait_for(transfer_patience) != std::future_status::ready
          || result.get() != size)
        throw std::runtime_error{"the member has not caught up"};
    };
    node.watch_cluster();
    if (node.index == 0)
      join(size);
    node.barrier();
    if (node.index == 1)
      node.attempt([&] { join(0); });
  };
  return disturbances(run_nodes(round, 3, work), size);
}

/// Which states a node claims, in the order in which their actors were spawned.
enum class placement { in_a_row, every_tenth };

/// Ten nodes start at once, and each claims a tenth of `count` states.
std::vector<comparison> restore_on_ten_nodes(const scaling_round& round,
                                             size_t count, size_t size,
                                             placement where) {
  constexpr size_t nodes = 10;
  stored_states stored{round, count, size};
  auto outcomes = run_nodes(round, nodes, [&](transfer_node& node) {
    stored.restore(node, [&] {
      for (size_t i = 0; i < count; ++i)
        if ((where == placement::in_a_row ? i * nodes / count : i % nodes)
            == node.index)
          node.hold(i, 0);
    });
  });
  uint64_t most = 0;
  for (size_t i = 1; i < nodes; ++i)
    most = std::max(most, outcomes[i].bytes_received);
  return {{"the most that a node gets over what it claims", in_megabytes(most),
           in_megabytes(count * size / nodes), "MB"},
          failures_in(outcomes),
          {"seconds for a run", outcomes.front().seconds, 1, "s"}};
}

std::vector<comparison> restore_large_states(const scaling_round& round) {
  return restore_on_ten_nodes(round, 100, round.size(megabyte),
                              placement::every_tenth);
}

template <placement Where>
std::vector<comparison> restore_small_states(const scaling_round& round) {
  return restore_on_ten_nodes(round, round.size(100'000, 10), 1000, Where);
}

std::vector<comparison> peak_in_snapshot(const scaling_round& round) {
  auto size = round.size(300 * megabyte);
  auto outcomes
    = run_nodes(round, 2, [=](auto& node) { snapshot_from_afar(node, size); });
  return {peak_of("of the state's node", outcomes[0], size),
          peak_of("of the asking node", outcomes[1], size),
          failures_in(outcomes)};
}

std::vector<comparison> peak_in_restore(const scaling_round& round) {
  auto size = round.size(300 * megabyte);
  stored_states stored{round, 1, size};
  auto outcomes = run_nodes(round, 1, [&](transfer_node& node) {
    stored.restore(node, [&node] { node.hold(0, 0); });
  });
  return {peak_of("of the process", outcomes[0], size), failures_in(outcomes)};
}

} // namespace

std::vector<scaling_workload> transfer_workloads() {
  return {{"leader-snapshot", leader_in_snapshot},
          {"leader-restore", leader_in_restore},
          {"leader-catch-up", leader_in_catch_up},
          {"ten-nodes-large", restore_large_states},
          {"ten-nodes-small", restore_small_states<placement::in_a_row>},
          {"ten-nodes-scattered", restore_small_states<placement::every_tenth>},
          {"peak-snapshot", peak_in_snapshot},
          {"peak-restore", peak_in_restore}};
}

} // namespace bench
