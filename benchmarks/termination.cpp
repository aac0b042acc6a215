#include "termination.hpp"

#include "report.hpp"
#include "site.hpp"

#include "compat/elements.hpp"

#include <cstdio>
#include <deque>
#include <future>

namespace bench {

namespace {

using causal::termination_algorithm;

using clock = std::chrono::steady_clock;

/// Worker `i` is on node `i` modulo the number of nodes.
constexpr size_t workers = 32;

/// How a computation spreads. Each message holds the number of messages that it
/// causes, itself included.
struct shape {
  const char* name;
  /// The most messages that one handler sends.
  size_t branches;
  /// Whether each worker gets a first message, and writes to all others in
  /// turn.
  bool is_all_to_all;

  template <class F>
  void handle(size_t worker, int32_t size, F send) const {
    auto left = size - 1;
    auto stride
      = is_all_to_all ? 1 + static_cast<size_t>(left) % (workers - 1) : 1;
    for (auto n = branches; n > 0 && left > 0; --n) {
      auto part
        = (left + static_cast<int32_t>(n) - 1) / static_cast<int32_t>(n);
      send((worker * branches + stride + n - 1) % workers, part);
      left -= part;
    }
  }
};

constexpr std::array shapes{shape{"chain", 1, false}, shape{"tree", 2, false},
                            shape{"all-to-all", 1, true}};

/// Tells the true end, from how many messages each worker is going to get.
struct end_oracle {
  struct alignas(64) quota {
    size_t left = 0;
  };

  std::array<quota, workers> quotas;
  std::atomic<size_t> busy = 0;
  std::promise<clock::time_point> end;
};

struct outcome {
  seconds time;
  seconds delay{};
  uint64_t control_messages = 0;
};

/// The nodes and workers on which one shape runs.
class testbed {
public:
  testbed(const caf::actor_system_config& options, shape workload, size_t nodes)
    : workload_(workload) {
    while (sites_.size() < nodes)
      sites_.emplace_back(options, [nodes](caf::actor_system_config& cfg) {
        causal::init(cfg);
        if (nodes > 1)
          cfg.load<causal::middleman>();
      });
    for (size_t i = 0; i < workers; ++i)
      spawn_worker(i, sites_[i % nodes]);
  }

  ~testbed() {
    for (size_t i = 0; i < workers; ++i)
      caf::anon_send_exit(sites_[i % sites_.size()].all[i],
                          caf::exit_reason::kill);
    for (auto& x : sites_)
      x.sys.await_all_actors_done();
  }

  /// Without an algorithm, runs until the true end.
  outcome run(int32_t messages,
              std::optional<termination_algorithm> algorithm) {
    auto work = prepare(messages);
    auto end = oracle_->end.get_future();
    auto start = clock::now();
    if (!algorithm) {
      for (const auto& x : work)
        causal::detail::post(caf::actor_cast<caf::strong_actor_ptr>(x.receiver),
                             x.content);
      end.wait();
      return {clock::now() - start};
    }
    causal::termination_options options;
    options.algorithm = *algorithm;
    auto report
      = require(causal::run_computation(sites_[0].sys, work, options));
    auto announced = clock::now();
    if (oracle_->busy != 0)
      throw std::runtime_error{"a computation was announced early"};
    return {announced - start, announced - end.get(), report.control_messages};
  }

private:
  void spawn_worker(size_t index, site& home) {
    auto worker
      = home.sys.spawn([this, index, &home](causal::event_based_actor* self) {
          return caf::behavior{[=, &home](int32_t size) {
            workload_.handle(index, size, [&](size_t to, int32_t part) {
              self->mail(part).send(home.all[to]);
            });
            if (auto oracle = oracle_.get();
                --oracle->quotas[index].left == 0 && --oracle->busy == 0)
              oracle->end.set_value(clock::now());
          }};
        });
    introduce(worker, home, sites_);
  }

  std::vector<causal::assignment> prepare(int32_t messages) {
    earlier_oracle_ = std::exchange(oracle_, std::make_unique<end_oracle>());
    auto roots = workload_.is_all_to_all ? workers : 1;
    auto size = std::max(messages / static_cast<int32_t>(roots), 1);
    std::vector<causal::assignment> work;
    std::vector<std::pair<size_t, int32_t>> open;
    for (size_t i = 0; i < roots; ++i) {
      work.push_back({sites_[0].all[i], caf::make_message(size)});
      open.emplace_back(i, size);
    }
    while (!open.empty()) {
      auto [worker, left] = open.back();
      open.pop_back();
      oracle_->busy += oracle_->quotas[worker].left++ == 0 ? 1 : 0;
      workload_.handle(worker, left, [&](size_t to, int32_t part) {
        open.emplace_back(to, part);
      });
    }
    return work;
  }

  shape workload_;
  std::unique_ptr<end_oracle> oracle_;
  /// Kept for one more run, since the worker that set its `end` may still be
  /// inside that call.
  std::unique_ptr<end_oracle> earlier_oracle_;
  std::deque<site> sites_;
};

struct row {
  const char* algorithm;
  std::optional<termination_algorithm> choice;
  std::vector<double> ratios;
  std::vector<double> delays;
  std::vector<double> control_messages;
};

void print(const shape& workload, size_t nodes, int32_t messages, const row& x,
           bool json, bool is_first) {
  auto [low, ratio, high] = summarize(x.ratios);
  auto delay = summarize(x.delays).median * 1e6;
  auto control = summarize(x.control_messages).median;
  if (json)
    std::printf(
      R"(%s  {"shape": "%s", "nodes": %zu, "messages": %d, )"
      R"("algorithm": "%s", "ratio": %.3f, "quartiles": [%.3f, %.3f], )"
      R"("control_messages": %.0f, "delay_us": %.0f})",
      is_first ? "\n" : ",\n", workload.name, nodes, messages, x.algorithm,
      ratio, low, high, control, delay);
  else
    std::printf("%-10s %5zu %8d  %-15s %5.2f %5.2f-%-5.2f %8.0f %9.0f\n",
                workload.name, nodes, messages, x.algorithm, ratio, low, high,
                control, delay);
  std::fflush(stdout);
}

} // namespace

void run_termination(const caf::actor_system_config& options,
                     const termination_plan& plan) {
  print_heading(plan.json);
  if (!plan.json)
    std::puts("shape      nodes messages  algorithm        time  quartiles   "
              "control  delay/us");
  auto is_first = true;
  for (size_t nodes : {1U, 4U}) {
    for (const auto& workload : shapes) {
      // Between nodes, a chain has only one message on its way at a time.
      auto is_serial = workload.branches == 1 && !workload.is_all_to_all;
      auto most = nodes == 1 ? 200'000U : is_serial ? 10'000U : 40'000U;
      auto messages
        = static_cast<int32_t>(std::max<size_t>(most / plan.shrink, 1));
      std::vector<row> rows{
        {"weight_throwing", termination_algorithm::weight_throwing},
        {"snapshot", termination_algorithm::snapshot},
        {"spanning_tree", termination_algorithm::spanning_tree}};
      testbed bed{options, workload, nodes};
      bed.run(messages, {});
      for (size_t run = 0; run < plan.runs; ++run) {
        auto bare = bed.run(messages, {});
        // A run may be helped or hindered by the one before it, so each
        // algorithm gets each place in turn.
        for (size_t i = 0; i < rows.size(); ++i) {
          auto& x = rows[(run + i) % rows.size()];
          auto result = bed.run(messages, x.choice);
          x.ratios.push_back(result.time / bare.time);
          x.delays.push_back(result.delay.count());
          x.control_messages.push_back(
            static_cast<double>(result.control_messages));
        }
      }
      for (const auto& x : rows)
        print(workload, nodes, messages, x, plan.json,
              std::exchange(is_first, false));
    }
  }
  if (plan.json)
    std::puts("\n]}");
}

} // namespace bench
