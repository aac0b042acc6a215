// Spreads computations over nodes, and checks each announcement against the
// true count of open work.

#include <causal/termination/remote_work.hpp>

#include "simulator/wires.hpp"

#include <catch2/catch.hpp>

using namespace causal::detail;
using namespace test;

namespace {

/// The truth about one computation, and what was said of it.
struct account_book {
  int open = 1;
  uint64_t handled = 0;
  int ends = 0;
  std::string failure;
};

struct parcel {
  byte_buffer bytes;
  /// Null for a letter.
  account_book* book = nullptr;
};

struct job {
  account_book* book;
  weight share;
};

struct site final : remote_work::host {
  site(size_t own_index, wires<parcel>& links)
    : index(own_index), net(&links) {}

  void send(link_id to, const byte_buffer& letter) override {
    net->send(index, far_end(to), {letter});
  }

  void post(std::function<void(remote_work&)> task) override {
    tasks.push_back(std::move(task));
  }

  size_t index;
  wires<parcel>* net;
  std::deque<std::function<void(remote_work&)>> tasks;
};

class cluster {
public:
  explicit cluster(uint64_t seed) : chance(seed) {
    for (size_t i = 0; i < size; ++i) {
      sites_.push_back(std::make_shared<site>(i, net_));
      work_.emplace_back(sites_.back());
    }
    for (auto& book : books)
      start(book, chance.below(size));
  }

  void step() {
    auto here = chance.below(size);
    auto& tasks = sites_[here]->tasks;
    auto choice = chance.below(3);
    if (choice == 0 && !jobs_[here].empty()) {
      run(here, chance.draw(jobs_[here]));
    } else if (choice == 1 && !tasks.empty()) {
      auto task = std::move(tasks.front());
      tasks.pop_front();
      task(work_[here]);
    } else if (auto x = net_.next(chance)) {
      receive(x->from, x->to, x->parcel);
    }
  }

  void cut(size_t x, size_t y) {
    net_.cut(x, y);
    work_[x].lose(link_to(y), "lost");
    work_[y].lose(link_to(x), "lost");
  }

  /// Runs until nothing is left to do, and checks that nothing is remembered.
  void settle() {
    auto is_busy = [this] {
      for (size_t i = 0; i < size; ++i)
        if (!jobs_[i].empty() || !sites_[i]->tasks.empty())
          return true;
      return !net_.empty();
    };
    while (is_busy())
      step();
    for (const auto& x : work_)
      REQUIRE(x.size() == 0);
  }

  static constexpr size_t size = 4;

  dice chance;
  std::array<account_book, 3> books;

private:
  void start(account_book& book, size_t home) {
    auto bury = [host = sites_[home]](const auto& x, const std::string& why) {
      host->post([id = x.id(), why](auto& work) { work.end(id, why); });
    };
    computation::callbacks tell;
    tell.on_end = [&book, bury](const computation& x, uint64_t messages) {
      if (x.has_failed())
        return;
      CHECK(book.open == 0);
      CHECK(messages == book.handled);
      ++book.ends;
      bury(x, {});
    };
    tell.on_failure = [&book, bury](const auto& x, const std::string& why) {
      book.failure = why;
      ++book.ends;
      bury(x, why);
    };
    computation_id id{causal::origin_id{home}, &book - books.data()};
    jobs_[home].push_back({&book, computation::start(id, std::move(tell))});
  }

  void run(size_t here, job x) {
    x.share.count_messages();
    ++x.book->handled;
    for (auto n = --fuel_ > 0 ? chance.below(4) : 0; n > 0; --n) {
      ++x.book->open;
      auto share = x.share.split();
      auto to = chance.below(size);
      byte_buffer note;
      if (to == here)
        jobs_[here].push_back({x.book, std::move(share)});
      else if (net_.is_cut(here, to))
        share.fail("lost");
      else if (work_[here].depart(link_to(to), share, note); !note.empty())
        net_.send(here, to, {note, x.book});
    }
    --x.book->open;
  }

  void receive(size_t from, size_t to, const parcel& x) {
    byte_reader in{x.bytes};
    if (x.book != nullptr)
      jobs_[to].push_back({x.book, work_[to].arrive(link_to(from), in)});
    else
      REQUIRE(work_[to].receive(link_to(from), in));
  }

  wires<parcel> net_;
  std::vector<std::shared_ptr<site>> sites_;
  std::deque<remote_work> work_;
  std::array<std::vector<job>, size> jobs_;
  int fuel_ = 100;
};

} // namespace

TEST_CASE("simulated computations across nodes end when their work is done") {
  for (uint64_t seed = 0; seed < 500; ++seed) {
    CAPTURE(seed);
    cluster world{seed};
    world.settle();
    for (const auto& book : world.books) {
      REQUIRE(book.ends == 1);
      REQUIRE(book.failure.empty());
    }
  }
}

TEST_CASE("simulated computations that lose a link end whole or fail") {
  std::set<std::string> outcomes;
  for (uint64_t seed = 0; seed < 500; ++seed) {
    CAPTURE(seed);
    cluster world{seed};
    for (auto n = world.chance.below(1000); n > 0; --n)
      world.step();
    world.cut(0, 1 + world.chance.below(cluster::size - 1));
    world.settle();
    for (const auto& book : world.books) {
      REQUIRE(book.ends == 1);
      outcomes.insert(book.failure);
    }
  }
  CHECK(outcomes == std::set<std::string>{"", "lost"});
}
