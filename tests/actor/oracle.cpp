// Random programs that use every kind of send record their true event graph.
// Each message names the event of its send, and nothing else tells the graph.

#include "support/dice.hpp"
#include "support/event_graph.hpp"
#include "support/harness.hpp"

#include <atomic>
#include <map>

using namespace test;

namespace {

using event_id = event_graph::event;

constexpr size_t cast_size = 6;

/// What the actors of one program share.
struct stage {
  template <class F>
  auto locked(F f) {
    std::lock_guard lock{mutex};
    return f();
  }

  void work_done() {
    if (--open_work == 0)
      finished.put(true);
  }

  std::mutex mutex;
  event_graph graph;
  /// The send that an actor has got, where one call made several sends.
  std::map<std::pair<event_id, caf::actor_id>, event_id> copies;
  std::map<caf::actor_id, event_id> exits;
  std::vector<caf::actor> cast;
  caf::actor round_robin;
  caf::actor broadcast;
  std::atomic<int> moves_left = 150;
  std::atomic<int> open_work = 0;
  channel<bool> finished;
};

/// Keeps one actor's thread through the graph.
class recorder : public causal::event_based_actor {
public:
  recorder(caf::actor_config& cfg, stage* shared, event_id spawned_by)
    : event_based_actor(cfg), stage_(shared) {
    observe(add(spawned_by));
  }

protected:
  event_id add(event_id cause = event_graph::none) {
    return last_
           = stage_->locked([&] { return stage_->graph.add(last_, cause); });
  }

  void observe(event_id x) { observe(x, stamp()); }

  void observe(event_id x, const causal::stamp& value) {
    stage_->locked([&] { stage_->graph.set_stamp(x, value); });
  }

  /// Records a receive, and the stamp of its send as the receiver sees it.
  void received(event_id sent) {
    sent = stage_->locked([&] {
      auto copy = stage_->copies.find({sent, id()});
      return copy != stage_->copies.end() ? copy->second : sent;
    });
    observe(sent, message_stamp().value_or(causal::stamp{}));
    observe(add(sent));
  }

  /// Records a send that is about to happen.
  event_id sending() {
    ++stage_->open_work;
    return add();
  }

  stage* stage_;

private:
  event_id last_ = event_graph::none;
};

/// Reports to a member of the cast, and ends.
class extra final : public recorder {
public:
  extra(caf::actor_config& cfg, stage* shared, event_id spawned_by,
        size_t contact)
    : recorder(cfg, shared, spawned_by), contact_(shared->cast[contact]) {
    mail(sending()).send(contact_);
  }

  caf::behavior make_behavior() override {
    mail(sending()).send(contact_);
    auto exit = add();
    stage_->locked([&] { stage_->exits[id()] = exit; });
    quit(caf::exit_reason::user_shutdown);
    return {};
  }

private:
  caf::actor contact_;
};

class player final : public recorder {
public:
  player(caf::actor_config& cfg, stage* shared, size_t index, uint64_t seed)
    : recorder(cfg, shared, event_graph::none), index_(index), dice_(seed) {}

  caf::behavior make_behavior() override {
    set_exit_handler([this](caf::exit_msg& x) {
      const auto& context = x.reason.context();
      if (context.match_elements<event_id>())
        play(context.get_as<event_id>(0));
      else
        mourn(x.source);
    });
    return {
      [this](caf::open_atom) {
        observe(add());
        make_moves();
      },
      [this](event_id sent) { play(sent); },
      [this](caf::get_atom, event_id sent) { return answer(sent); },
      [this](caf::tick_atom, event_id sent) {
        received(sent);
        promises_.back().deliver(sending());
        promises_.pop_back();
        stage_->work_done();
      },
    };
  }

private:
  void play(event_id sent) {
    received(sent);
    make_moves();
  }

  void mourn(const caf::actor_addr& dead) {
    play(stage_->locked([&] { return stage_->exits.at(dead.id()); }));
  }

  void make_moves() {
    for (auto n = 1 + dice_.below(2); n > 0 && --stage_->moves_left > 0; --n)
      make_move();
    stage_->work_done();
  }

  caf::result<event_id> answer(event_id sent) {
    received(sent);
    auto choice = dice_.below(4);
    caf::result<event_id> result = caf::delegated<event_id>{};
    if (choice == 0 && index_ + 1 < cast_size) {
      std::ignore = mail(caf::get_atom_v, sending()).delegate(senior());
    } else if (choice == 1) {
      promises_.push_back(make_response_promise());
      mail(caf::tick_atom_v, sending()).delay(1ms).send(caf::actor{this});
    } else if (choice == 2 && index_ + 1 < cast_size) {
      make_response_promise().delegate(senior(), caf::get_atom_v, sending());
    } else {
      result = caf::result<event_id>{sending()};
    }
    stage_->work_done();
    return result;
  }

  /// Awaits and delegations only go up the cast, so they cannot deadlock.
  const caf::actor& senior() {
    return stage_->cast[index_ + 1 + dice_.below(cast_size - index_ - 1)];
  }

  /// Records one send to each of `receivers`, all under the name of the first.
  event_id sending_to_each(const std::vector<caf::actor>& receivers) {
    auto first = event_graph::none;
    for (const auto& receiver : receivers) {
      auto sent = sending();
      first = first == event_graph::none ? sent : first;
      stage_->locked([&] { stage_->copies[{first, receiver.id()}] = sent; });
    }
    return first;
  }

  void spawn_extra(bool link) {
    ++stage_->open_work;
    auto spawned = add();
    auto child = spawn<extra>(stage_, spawned, dice_.below(cast_size));
    observe(spawned);
    // Often, the child has ended before anyone watches it.
    if (dice_.one_in(2))
      while (!child->getf(is_terminated_flag) && dice_.below(1000) != 0)
        std::this_thread::yield();
    if (link)
      link_to(child);
    else
      port::on_down(this, child, [this](auto& dead, auto&) { mourn(dead); });
  }

  void make_move() {
    const auto& to = dice_.pick(stage_->cast);
    auto on_response = [this](event_id sent) { play(sent); };
    auto* plain_self = static_cast<caf::event_based_actor*>(this);
    switch (dice_.below(18)) {
      case 0:
        return mail(sending()).urgent().send(
          port::await_loses_urgent_messages ? stage_->cast.back() : to);
      case 1:
        return caf::anon_send(to, sending());
      case 2:
        mail(sending()).delay(1ms).send(to);
        return;
      case 3:
        mail(sending()).schedule(clock().now() + 1ms).send(to);
        return;
      case 4:
        return port::anon_send_later(to, 1ms, sending());
      case 5:
        plain_self->delayed_send(to, 1ms, sending());
        return;
      case 6:
        return mail(caf::get_atom_v, sending())
          .request(to, patience)
          .then(on_response);
      case 7:
        if (index_ + 1 == cast_size)
          break;
        return mail(caf::get_atom_v, sending())
          .request(senior(), patience)
          .await(on_response);
      case 8:
        mail(caf::get_atom_v, sending())
          .delay(1ms)
          .request(to, patience)
          .then(on_response);
        return;
      case 9:
        return port::fan_out(this, stage_->cast, on_response, caf::get_atom_v,
                             sending_to_each(stage_->cast));
      case 10:
        return mail(sending()).send(stage_->round_robin);
      case 11:
        mail(sending()).delay(1ms).send(stage_->round_robin);
        return;
      case 12:
        return mail(sending_to_each(stage_->cast)).send(stage_->broadcast);
      case 13:
        return send_exit(to, make_error(caf::sec::runtime_error, sending()));
      case 14:
        return spawn_extra(true);
      case 15:
        return spawn_extra(false);
      case 16:
        return observe(add(), event("local"));
      default:
        break;
    }
    auto sent = sending();
    mail(sent).send(to);
    observe(sent);
  }

  size_t index_;
  dice dice_;
  std::vector<caf::response_promise> promises_;
};

} // namespace

TEST_CASE("stamps agree with the true event graph of random programs") {
  auto clock = GENERATE(as<std::string>{}, "hybrid", "lamport");
  auto seed = GENERATE(range(0U, 10U));
  CAPTURE(clock, seed);
  stage shared;
  {
    harness h{with_clock(clock)};
    for (size_t i = 0; i < cast_size; ++i) {
      auto own_seed = seed * cast_size + i;
      shared.cast.push_back(
        h.own(i == 1 ? h.sys.spawn<player, caf::detached>(&shared, i, own_seed)
                     : h.sys.spawn<player>(&shared, i, own_seed)));
    }
    using pool = caf::actor_pool;
    shared.round_robin
      = port::make_pool(h.sys, shared.cast, pool::round_robin());
    shared.broadcast = port::make_pool(h.sys, shared.cast, pool::broadcast());
    shared.open_work = cast_size;
    for (const auto& actor : shared.cast)
      h.tell(actor, caf::open_atom_v);
    shared.finished.take();
    for (const auto& actor : std::exchange(shared.cast, {}))
      h.kill(actor);
    shared.round_robin = shared.broadcast = nullptr;
  }
  CHECK(shared.graph.size() > 200);
  shared.graph.verify(clock == "hybrid");
}
