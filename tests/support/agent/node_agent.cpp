#include "support/agent/node_agent.hpp"

#include "port.hpp"
#include "support/agent/scripted_actor.hpp"
#include "support/seeded_random.hpp"

namespace test {

namespace {

using namespace std::chrono_literals;

class trader final : public causal::event_based_actor {
public:
  trader(caf::actor_config& cfg, std::string name) : event_based_actor(cfg) {
    enroll(std::move(name), balance_);
  }

  caf::behavior make_behavior() override {
    return {
      [this](std::vector<caf::actor>& payees) {
        payees_ = std::move(payees);
        pay();
      },
      [this](int32_t amount) {
        balance_ += amount;
        pay();
      },
      [this](caf::close_atom) { payees_.clear(); },
      [this](caf::tick_atom) { mail(0).delay(1h).send(caf::actor{this}); },
      [this](caf::get_atom) { return stamp(); },
    };
  }

private:
  void pay() {
    if (payees_.empty())
      return;
    auto amount = balance_ / 3;
    balance_ -= amount;
    if (random_.one_in(3))
      mail(amount).delay(1ms).send(random_.pick(payees_));
    else
      mail(amount).send(random_.pick(payees_));
  }

  int32_t balance_ = trader_balance;
  std::vector<caf::actor> payees_;
  seeded_random random_{id()};
};

class node_agent final : public caf::event_based_actor {
public:
  using event_based_actor::event_based_actor;

  caf::behavior make_behavior() override {
    return {
      [this](causal::take_atom x) { return delegate(snapshots_, x); },
      [this](causal::run_atom x, const caf::actor& first,
             const caf::message& work) {
        return delegate(detector_, x, first, work);
      },
      [this](caf::spawn_atom, int32_t index, uint64_t seed) {
        return staff_.emplace_back(
          spawn_player(system(), stage_, static_cast<size_t>(index), seed));
      },
      [this](caf::put_atom, const std::vector<caf::actor>& cast,
             int32_t moves) {
        using pool = caf::actor_pool;
        stage_->cast = cast;
        stage_->round_robin
          = port::make_pool(system(), cast, pool::round_robin());
        stage_->broadcast = port::make_pool(system(), cast, pool::broadcast());
        stage_->moves_left = moves;
      },
      [this](caf::get_atom) {
        std::lock_guard lock{stage_->journal_mutex};
        return stage_->journal;
      },
      [this](caf::tick_atom) { return stage_->open_work.load(); },
      [this](caf::spawn_atom, const std::string& name) {
        return staff_.emplace_back(system().spawn<trader>(name));
      },
      [this](caf::connect_atom) {
        auto promise = make_response_promise<int32_t>();
        request(peers_, caf::infinite, caf::get_atom_v)
          .then([promise](const causal::peer_list& x) mutable {
            promise.deliver(static_cast<int32_t>(std::count_if(
              x.peers.begin(), x.peers.end(), [](auto& y) { return y.up; })));
          });
        return promise;
      },
    };
  }

  void on_exit() override {
    for (const auto& x : std::exchange(staff_, {}))
      caf::anon_send_exit(x, caf::exit_reason::kill);
    for (const auto& x : {stage_->round_robin, stage_->broadcast})
      if (x)
        caf::anon_send_exit(x, caf::exit_reason::kill);
    stage_->cast.clear();
    stage_->round_robin = stage_->broadcast = nullptr;
  }

private:
  std::shared_ptr<stage> stage_ = std::make_shared<stage>();
  std::vector<caf::actor> staff_;
  caf::actor snapshots_ = causal::spawn_snapshot_actor(system());
  caf::actor detector_ = causal::spawn_termination_actor(system());
  caf::actor peers_ = causal::spawn_peers_actor(system());
};

} // namespace

caf::actor spawn_node_agent(caf::actor_system& sys) {
  return sys.spawn<node_agent>();
}

} // namespace test
