#pragma once

// Simulated nodes that spread computations. The true count of open work is kept
// beside them, to check what they report.

#include "services/termination/protocol/remote_work.hpp"

#include "base/bytes.hpp"
#include "simulator/wires.hpp"

#include <catch2/catch.hpp>

namespace test {

using causal::termination_algorithm;
using causal::detail::byte_buffer;
using causal::detail::remote_work;
using causal::detail::weight;

inline termination_algorithm each_algorithm() {
  return GENERATE(termination_algorithm::weight_throwing,
                  termination_algorithm::snapshot,
                  termination_algorithm::spanning_tree);
}

/// What one computation has really done, and what was reported of it.
struct ground_truth {
  int open = 1;
  uint64_t handled = 0;
  int ends = 0;
  bool was_early = false;
  causal::detail::work_tally report;
  std::string failure;
};

/// A message that waits for its handler.
struct job {
  ground_truth* truth;
  weight share;
  /// For scripts: the nodes that the work goes on to, as digits.
  std::string route;
};

struct work_packet {
  byte_buffer bytes;
  /// Null for a control message.
  ground_truth* truth = nullptr;
  std::string route;
};

/// The steps that a node can take. Their order is up to the test.
class work_world {
public:
  explicit work_world(size_t size) : jobs(size) {
    for (size_t i = 0; i < size; ++i) {
      hosts_.push_back(std::make_shared<node_host>(i, *this));
      work_.emplace_back(hosts_.back(), causal::origin_id{i + 1});
    }
  }

  ground_truth& start(size_t home, termination_algorithm algorithm,
                      std::string route = {}) {
    auto& truth = computations.emplace_back();
    causal::detail::computation_ledger::callbacks listener;
    listener.on_end = [&truth](const auto& x, const auto& report) {
      if (x.has_failed())
        return;
      truth.was_early = truth.open != 0;
      truth.report = report;
      ++truth.ends;
    };
    listener.on_failure = [&truth](const auto&, const std::string& why) {
      truth.failure = why;
      ++truth.ends;
    };
    jobs[home].push_back(
      {&truth,
       remote_work::begin(hosts_[home],
                          {causal::origin_id{home + 1}, computations.size()},
                          algorithm, std::move(listener)),
       std::move(route)});
    return truth;
  }

  /// Runs `cause` as the handler of `x`. It may call `send`.
  template <class F>
  void handle(job x, F cause) {
    x.share.count_message();
    ++x.truth->handled;
    cause(x);
    --x.truth->open;
  }

  void send(size_t from, size_t to, job& cause, std::string route = {}) {
    ++cause.truth->open;
    auto share = cause.share.split();
    byte_buffer piggyback;
    if (to == from)
      jobs[to].push_back({cause.truth, std::move(share), std::move(route)});
    else if (net.is_cut(from, to))
      share.fail("lost");
    else if (work_[from].depart(link_to(to), share, piggyback);
             !piggyback.empty())
      net.send(from, to, {piggyback, cause.truth, std::move(route)});
  }

  void deliver(const wires<work_packet>::arrival& x) {
    causal::detail::byte_reader in{x.message.bytes};
    auto& work = work_[x.to];
    if (x.message.truth != nullptr)
      jobs[x.to].push_back(
        {x.message.truth, work.arrive(link_to(x.from), in), x.message.route});
    else if (!work.receive(link_to(x.from), in))
      FAIL("a malformed control message");
  }

  /// Runs the node's oldest task. Returns false if it has none.
  bool run_task(size_t node) {
    auto& tasks = hosts_[node]->tasks;
    if (tasks.empty())
      return false;
    auto task = std::move(tasks.front());
    tasks.pop_front();
    task(work_[node]);
    return true;
  }

  void cut(size_t x, size_t y) {
    net.cut(x, y);
    work_[x].lose(link_to(y), "lost");
    work_[y].lose(link_to(x), "lost");
  }

  bool is_busy() const {
    for (size_t i = 0; i < jobs.size(); ++i)
      if (!jobs[i].empty() || !hosts_[i]->tasks.empty())
        return true;
    return !net.empty();
  }

  bool remembers_anything() const {
    return std::any_of(work_.begin(), work_.end(),
                       [](const auto& x) { return x.size() != 0; });
  }

  /// Returns all weight while the nodes are still there.
  ~work_world() {
    jobs.clear();
    work_.clear();
  }

  std::deque<ground_truth> computations;
  std::vector<std::vector<job>> jobs;
  wires<work_packet> net;
  /// The control messages sent, but for those that say that a computation is
  /// over, which no report counts.
  uint64_t control_messages = 0;

private:
  struct node_host final : remote_work::host {
    node_host(size_t own_index, work_world& all)
      : index(own_index), world(&all) {}

    void send(link_id to, const byte_buffer& message) override {
      constexpr uint8_t end_message = 1;
      world->control_messages += message.front() == end_message ? 0 : 1;
      world->net.send(index, far_end(to), {message});
    }

    void post(remote_work::task x) override { tasks.push_back(std::move(x)); }

    size_t index;
    work_world* world;
    std::deque<remote_work::task> tasks;
  };

  std::vector<std::shared_ptr<node_host>> hosts_;
  std::deque<remote_work> work_;
};

} // namespace test
