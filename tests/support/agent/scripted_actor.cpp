#include "support/agent/scripted_actor.hpp"

#include "clock/stamp_codec.hpp"
#include "port.hpp"
#include "support/seeded_random.hpp"
#include "support/sync.hpp"

#include <map>
#include <sstream>
#include <thread>

namespace test {

namespace {

using namespace std::chrono_literals;

using event_name = std::string;

constexpr const char* no_event = "-";

/// All workers may be in here, with none left to run `x`. On a loaded machine,
/// each yield costs a time slice, so the bound is a time and not a count.
void give_time_to_end(const caf::actor& x) {
  using std::chrono::steady_clock;
  auto deadline = steady_clock::now() + 2ms;
  while (!x->getf(caf::abstract_actor::is_terminated_flag)
         && steady_clock::now() < deadline)
    std::this_thread::yield();
}

/// Keeps one actor's thread through the graph.
class recorder : public causal::event_based_actor {
public:
  recorder(caf::actor_config& cfg, std::shared_ptr<stage> shared,
           std::string name, const event_name& spawned_by)
    : event_based_actor(cfg),
      stage_(std::move(shared)),
      name_(std::move(name)) {
    observe(add(spawned_by));
  }

protected:
  event_name add(const event_name& cause = no_event) {
    auto previous
      = std::exchange(last_, name_ + '.' + std::to_string(++count_));
    write("event " + last_ + ' ' + previous + ' ' + cause);
    return last_;
  }

  void observe(const event_name& x) { observe(x, stamp()); }

  void observe(const event_name& x, const causal::stamp& value) {
    auto line = "stamp " + x;
    for (auto byte : causal::detail::stamp_codec::encode(value))
      line += ' ' + std::to_string(byte);
    write(line);
  }

  /// Records a receive, and the stamp of its send as the receiver sees it.
  void received(const event_name& sent) {
    --stage_->open_work;
    observe(sent, message_stamp().value_or(causal::stamp{}));
    observe(add(sent));
  }

  /// Records a send that is about to happen.
  event_name sending() {
    ++stage_->open_work;
    return add();
  }

  std::shared_ptr<stage> stage_;

private:
  void write(const std::string& line) {
    std::lock_guard lock{stage_->journal_mutex};
    stage_->journal += line + '\n';
  }

  std::string name_;
  size_t count_ = 0;
  event_name last_ = no_event;
};

/// Reports to a member of the cast twice, and ends in its fourth event.
class extra final : public recorder {
public:
  extra(caf::actor_config& cfg, std::shared_ptr<stage> shared,
        const event_name& spawned_by, caf::actor contact)
    : recorder(cfg, std::move(shared), spawned_by, spawned_by),
      contact_(std::move(contact)) {
    mail(sending()).send(contact_);
  }

  caf::behavior make_behavior() override {
    mail(sending()).send(contact_);
    sending();
    quit(caf::exit_reason::user_shutdown);
    return {};
  }

private:
  caf::actor contact_;
};

class scripted_actor final : public recorder {
public:
  scripted_actor(caf::actor_config& cfg, std::shared_ptr<stage> shared,
                 size_t index, uint64_t seed)
    : recorder(cfg, std::move(shared), std::to_string(index), no_event),
      index_(index),
      random_(seed) {
    enroll(std::to_string(index), index_);
  }

  caf::behavior make_behavior() override {
    set_exit_handler([this](caf::exit_msg& x) {
      const auto& context = x.reason.context();
      if (context.match_elements<event_name>())
        play(context.get_as<event_name>(0));
      else
        mourn(x.source);
    });
    return {
      [this](caf::open_atom) {
        observe(add());
        mail(sending_to_each()).send(stage_->broadcast);
      },
      [this](const event_name& sent) { play(sent); },
      [this](caf::get_atom, const event_name& sent) { return answer(sent); },
      [this](caf::tick_atom, const event_name& sent) {
        received(sent);
        promises_.back().deliver(sending());
        promises_.pop_back();
      },
    };
  }

private:
  /// Records one send to each of the cast, and lists them.
  event_name sending_to_each() {
    auto all = sending();
    for (size_t i = 1; i < cast_size; ++i)
      all += ' ' + sending();
    return all;
  }

  /// Picks this scripted actor's send from such a list.
  event_name own_copy(const event_name& sent) const {
    std::istringstream names{sent};
    event_name name;
    for (size_t i = 0; i <= index_; ++i)
      names >> name;
    return name;
  }

  void play(const event_name& sent) {
    received(own_copy(sent));
    for (auto n = 1 + random_.below(2); n > 0 && --stage_->moves_left > 0; --n)
      make_move();
  }

  void mourn(const caf::actor_addr& dead) { play(exits_.at(dead.id())); }

  caf::result<event_name> answer(const event_name& sent) {
    received(own_copy(sent));
    auto choice = random_.below(4);
    if (choice == 0 && index_ + 1 < cast_size) {
      std::ignore = mail(caf::get_atom_v, sending()).delegate(senior());
    } else if (choice == 1) {
      promises_.push_back(make_response_promise());
      mail(caf::tick_atom_v, sending()).delay(1ms).send(caf::actor{this});
    } else if (choice == 2 && index_ + 1 < cast_size) {
      make_response_promise().delegate(senior(), caf::get_atom_v, sending());
    } else {
      return sending();
    }
    return caf::delegated<event_name>{};
  }

  /// Awaits and delegations only go up the cast, so they cannot deadlock.
  const caf::actor& senior() {
    return stage_->cast[index_ + 1 + random_.below(cast_size - index_ - 1)];
  }

  void spawn_extra(bool link) {
    auto spawned = add();
    auto child = spawn<extra>(stage_, spawned, random_.pick(stage_->cast));
    observe(spawned);
    exits_[child.id()] = spawned + ".4";
    // Often, the child has ended before anyone watches it.
    if (random_.one_in(2))
      give_time_to_end(child);
    if (link)
      link_to(child);
    else
      port::on_down(this, child, [this](auto& dead, auto&) { mourn(dead); });
  }

  void make_move() {
    const auto& to = random_.pick(stage_->cast);
    auto on_response = [this](const event_name& sent) { play(sent); };
    auto* plain_self = static_cast<caf::event_based_actor*>(this);
    switch (random_.below(18)) {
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
                             sending_to_each());
      case 10:
        return mail(sending()).send(stage_->round_robin);
      case 11:
        mail(sending()).delay(1ms).send(stage_->round_robin);
        return;
      case 12:
        return mail(sending_to_each()).send(stage_->broadcast);
      case 13:
        return send_exit(to, make_error(caf::sec::runtime_error, sending()));
      case 14:
        return spawn_extra(true);
      case 15:
        return spawn_extra(false);
      case 16:
        observe(add(), event("local"));
        break;
      default:
        break;
    }
    auto sent = sending();
    mail(sent).send(to);
    observe(sent);
  }

  size_t index_;
  seeded_random random_;
  std::vector<caf::response_promise> promises_;
  std::map<caf::actor_id, event_name> exits_;
};

} // namespace

caf::actor spawn_player(caf::actor_system& sys, std::shared_ptr<stage> shared,
                        size_t index, uint64_t seed) {
  if (index == 1)
    return sys.spawn<scripted_actor, caf::detached>(std::move(shared), index,
                                                    seed);
  return sys.spawn<scripted_actor>(std::move(shared), index, seed);
}

} // namespace test
