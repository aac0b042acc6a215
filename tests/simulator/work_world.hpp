#pragma once

// Nodes that spread computations, with the true count of open work beside.

#include "services/termination/protocol/remote_work.hpp"

#include "causal/detail/base/bytes.hpp"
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

/// The truth about one computation, and what was said of it.
struct account_book {
  int open = 1;
  uint64_t handled = 0;
  int ends = 0;
  bool was_early = false;
  causal::detail::work_tally report;
  std::string failure;
};

/// A message that waits for its handler.
struct job {
  account_book* book;
  weight share;
  /// For scripts: the nodes that the work goes on to, as digits.
  std::string route;
};

struct work_parcel {
  byte_buffer bytes;
  /// Null for a control message.
  account_book* book = nullptr;
  std::string route;
};

/// The steps that a node can take. Their order is up to the test.
class work_world {
public:
  explicit work_world(size_t size) : jobs(size) {
    for (size_t i = 0; i < size; ++i) {
      sites_.push_back(std::make_shared<site>(i, *this));
      work_.emplace_back(sites_.back(), causal::origin_id{i + 1});
    }
  }

  account_book& start(size_t home, termination_algorithm algorithm,
                      std::string route = {}) {
    auto& book = books.emplace_back();
    causal::detail::computation::callbacks tell;
    tell.on_end = [&book](const auto& x, const auto& report) {
      if (x.has_failed())
        return;
      book.was_early = book.open != 0;
      book.report = report;
      ++book.ends;
    };
    tell.on_failure = [&book](const auto&, const std::string& why) {
      book.failure = why;
      ++book.ends;
    };
    jobs[home].push_back(
      {&book,
       remote_work::begin(sites_[home],
                          {causal::origin_id{home + 1}, books.size()},
                          algorithm, std::move(tell)),
       std::move(route)});
    return book;
  }

  /// `cause` may call `send`.
  template <class F>
  void handle(job x, F cause) {
    x.share.count_message();
    ++x.book->handled;
    cause(x);
    --x.book->open;
  }

  void send(size_t from, size_t to, job& cause, std::string route = {}) {
    ++cause.book->open;
    auto share = cause.share.split();
    byte_buffer note;
    if (to == from)
      jobs[to].push_back({cause.book, std::move(share), std::move(route)});
    else if (net.is_cut(from, to))
      share.fail("lost");
    else if (work_[from].depart(link_to(to), share, note); !note.empty())
      net.send(from, to, {note, cause.book, std::move(route)});
  }

  void deliver(const wires<work_parcel>::arrival& x) {
    causal::detail::byte_reader in{x.parcel.bytes};
    auto& work = work_[x.to];
    if (x.parcel.book != nullptr)
      jobs[x.to].push_back(
        {x.parcel.book, work.arrive(link_to(x.from), in), x.parcel.route});
    else if (!work.receive(link_to(x.from), in))
      FAIL("a malformed letter");
  }

  /// Returns false if the node has none.
  bool run_task(size_t node) {
    auto& tasks = sites_[node]->tasks;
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
      if (!jobs[i].empty() || !sites_[i]->tasks.empty())
        return true;
    return !net.empty();
  }

  bool remembers_anything() const {
    return std::any_of(work_.begin(), work_.end(),
                       [](const auto& x) { return x.size() != 0; });
  }

  /// Lets the weight go home while the nodes are still there.
  ~work_world() {
    jobs.clear();
    work_.clear();
  }

  std::deque<account_book> books;
  std::vector<std::vector<job>> jobs;
  wires<work_parcel> net;
  /// All but those that say that a computation is over.
  uint64_t control_letters = 0;

private:
  struct site final : remote_work::host {
    site(size_t own_index, work_world& all) : index(own_index), world(&all) {}

    void send(link_id to, const byte_buffer& letter) override {
      constexpr uint8_t end_letter = 1;
      world->control_letters += letter.front() == end_letter ? 0 : 1;
      world->net.send(index, far_end(to), {letter});
    }

    void post(remote_work::task x) override { tasks.push_back(std::move(x)); }

    size_t index;
    work_world* world;
    std::deque<remote_work::task> tasks;
  };

  std::vector<std::shared_ptr<site>> sites_;
  std::deque<remote_work> work_;
};

} // namespace test
