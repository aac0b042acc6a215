// Snapshots of a running bank, checked against the money that exists.

#include "support/harness.hpp"
#include "support/seeded_random.hpp"

#include <atomic>

using namespace test;

namespace {

constexpr int32_t opening_balance = 1000;

struct branch {
  std::vector<caf::actor> accounts;
  caf::actor pool;
  std::atomic<bool> open = true;
};

/// Holds money for a moment under a name of its own, passes it on and ends.
class runner final : public causal::event_based_actor {
public:
  runner(caf::actor_config& cfg, int32_t amount, caf::actor to)
    : event_based_actor(cfg), amount_(amount), to_(std::move(to)) {}

  caf::behavior make_behavior() override {
    enroll("runner-" + std::to_string(id()), amount_);
    mail(caf::tick_atom_v).send(caf::actor{this});
    return {[this](caf::tick_atom) {
      mail(caf::put_atom_v, std::exchange(amount_, 0)).send(to_);
      quit();
    }};
  }

private:
  int32_t amount_;
  caf::actor to_;
};

class account final : public causal::event_based_actor {
public:
  account(caf::actor_config& cfg, branch* shared, size_t index, uint64_t seed)
    : event_based_actor(cfg), branch_(shared), index_(index), random_(seed) {}

  caf::behavior make_behavior() override {
    enroll("account-" + std::to_string(index_), balance_);
    return {
      [this](caf::put_atom, int32_t amount) { deposit(amount); },
      [this](caf::get_atom) {
        return caf::make_message(caf::put_atom_v, withdraw());
      },
      [this](caf::forward_atom, caf::put_atom, int32_t amount) {
        return mail(caf::put_atom_v, amount)
          .delegate(random_.pick(branch_->accounts));
      },
    };
  }

private:
  int32_t withdraw() {
    auto amount = balance_ / 4;
    balance_ -= amount;
    return amount;
  }

  void deposit(int32_t amount) {
    balance_ += amount;
    if (branch_->open)
      move_money();
  }

  void move_money() {
    const auto& accounts = branch_->accounts;
    const auto& to = random_.pick(accounts);
    auto on_response = [this](caf::put_atom, int32_t x) { deposit(x); };
    switch (random_.below(10)) {
      case 0:
        return mail(caf::put_atom_v, withdraw()).urgent().send(accounts.back());
      case 1:
        mail(caf::put_atom_v, withdraw()).delay(200us).send(to);
        return;
      case 2:
        return port::anon_send_later(to, 200us, caf::put_atom_v, withdraw());
      case 3:
        mail(caf::put_atom_v, withdraw()).delay(200us).send(branch_->pool);
        return;
      case 4:
        return caf::anon_send(to, caf::forward_atom_v, caf::put_atom_v,
                              withdraw());
      case 5:
        spawn<runner>(withdraw(), to);
        return;
      case 6:
        return mail(caf::get_atom_v)
          .request(to, caf::infinite)
          .then(on_response);
      case 7:
        if (index_ + 1 == accounts.size())
          break;
        return mail(caf::get_atom_v)
          .request(accounts[index_ + 1], caf::infinite)
          .await(on_response);
      default:
        break;
    }
    mail(caf::put_atom_v, withdraw()).send(to);
  }

  branch* branch_;
  size_t index_;
  seeded_random random_;
  int32_t balance_ = opening_balance;
};

int32_t money_in(const causal::snapshot& snap) {
  int32_t sum = 0;
  for (const auto& name : snap.names())
    sum += harness::value_of(snap.state<int32_t>(name));
  for (const auto& [from, to, content] : snap.in_flight())
    if (auto last = content.size() - 1; content.match_element<int32_t>(last))
      sum += content.get_as<int32_t>(last);
  return sum;
}

/// No actor, and no message in flight, knows of an event beyond the cut.
bool is_consistent(const causal::snapshot& snap) {
  std::vector<causal::stamp> frontier;
  std::vector<causal::vector_clock> knowledge;
  for (const auto& name : snap.names()) {
    frontier.push_back(*snap.stamp(name));
    knowledge.push_back(frontier.back().vector());
  }
  for (const auto& message : snap.in_flight())
    knowledge.push_back(message.sent.vector());
  for (const auto& edge : frontier)
    for (const auto& known : knowledge)
      if (known[edge.actor()] > edge.vector()[edge.actor()])
        return false;
  return true;
}

} // namespace

TEST_CASE("snapshots of a busy bank hold all its money") {
  auto clock = GENERATE(as<std::string>{}, "hybrid", "lamport");
  auto seed = GENERATE(range(0U, 2U));
  CAPTURE(clock, seed);
  constexpr size_t size = 8;
  branch shared;
  harness h{with_clock(clock)};
  for (size_t i = 0; i < size; ++i)
    shared.accounts.push_back(
      h.own(i == 0 ? h.sys.spawn<account, caf::detached>(&shared, i, seed)
                   : h.sys.spawn<account>(&shared, i, seed * size + i)));
  shared.pool
    = port::make_pool(h.sys, shared.accounts, caf::actor_pool::round_robin());
  auto starter = h.spawn([&shared](self_ptr self) -> caf::behavior {
    return {[self, &shared](caf::open_atom) {
      for (const auto& to : shared.accounts)
        self->mail(caf::put_atom_v, int32_t{0}).send(to);
    }};
  });
  auto transfers
    = h.ask_later(causal::spawn_termination_actor(h.sys),
                  caf::make_message(causal::run_atom_v, starter,
                                    caf::make_message(caf::open_atom_v)));
  std::array auditors{causal::spawn_snapshot_actor(h.sys),
                      causal::spawn_snapshot_actor(h.sys)};
  size_t caught = 0;
  for (int round = 0; round < 100 || caught < 500; ++round) {
    auto request = caf::make_message(causal::take_atom_v);
    for (const auto& response :
         {h.ask_later(auditors[0], request), h.ask_later(auditors[0], request),
          h.ask_later(auditors[1], request)}) {
      auto snap = h.value_of(h.unpack<causal::snapshot>(response.take()));
      CHECK(money_in(snap) == opening_balance * int32_t{size});
      CHECK(is_consistent(snap));
      caught += snap.in_flight().size();
    }
  }
  CHECK(transfers.empty());
  shared.open = false;
  h.value_of(h.unpack<causal::termination_report>(transfers.take()));
  auto at_rest = h.ask<causal::snapshot>(auditors[0], causal::take_atom_v);
  CHECK(at_rest.in_flight().empty());
  CHECK(at_rest.names().size() == size);
  shared.accounts.clear();
  shared.pool = nullptr;
}

TEST_CASE("a snapshot needs none of the threads that busy actors hold") {
  harness h{[](auto& cfg) {
    causal::init(cfg);
    cfg.set(port::worker_threads_option, 1);
  }};
  auto busy = std::make_shared<std::atomic<bool>>(true);
  channel<bool> spinning;
  auto idle = h.run([](self_ptr) {});
  h.ask_later(idle, caf::make_message(caf::ok_atom_v)).take();
  h.spawn([=](self_ptr self) -> caf::behavior {
    self->mail(int32_t{0}).send(caf::actor{self});
    return {[=](int32_t round) {
      if (round == 0) {
        self->mail(caf::ok_atom_v).send(idle);
        spinning.put(true);
      }
      if (*busy)
        self->mail(int32_t{1}).send(caf::actor{self});
    }};
  });
  spinning.take();
  size_t in_flight = 0;
  caf::scoped_actor {
    h.sys
    } -> request(causal::spawn_snapshot_actor(h.sys), patience,
                 causal::take_atom_v)
      .receive(
        [&](const causal::snapshot& x) { in_flight = x.in_flight().size(); },
        [](const caf::error& x) { FAIL_CHECK(causal::describe(x)); });
  *busy = false;
  CHECK(in_flight == 2);
}
