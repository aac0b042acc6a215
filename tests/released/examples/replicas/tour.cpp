#include "tour.hpp"

#include "account.hpp"

#include <future>
#include <iostream>

namespace replicas {

namespace {

/// What the tour sees of one replica. It is read only while no update is under
/// way.
struct window {
  std::string name;
  int64_t cents = opening_cents;
  std::string state_from;
  caf::actor replica;
  std::promise<void> ready;
};

/// Books its own customer's update first, and then what the others have told
/// it.
class hasty_replica final : public causal::event_based_actor {
public:
  hasty_replica(caf::actor_config& cfg, window* own, std::deque<window>* all)
    : event_based_actor(cfg), own_(own), all_(all) {}

  caf::behavior make_behavior() override {
    own_->ready.set_value();
    return {
      [this](caf::put_atom, int32_t update) {
        for (const auto& other : *all_)
          if (&other != own_)
            mail(update).send(other.replica);
        unbooked_.push_front(update);
        has_served_ = true;
        book();
      },
      [this](int32_t update) {
        unbooked_.push_back(update);
        book();
      },
    };
  }

private:
  void book() {
    for (; has_served_ && !unbooked_.empty(); unbooked_.pop_front())
      apply(update_kind{unbooked_.front()}, own_->cents);
  }

  window* own_;
  std::deque<window>* all_;
  std::deque<int32_t> unbooked_;
  bool has_served_ = false;
};

/// Books every update, its own too, when the group delivers it.
class ordered_replica final : public causal::event_based_actor {
public:
  ordered_replica(caf::actor_config& cfg, window* own, std::deque<window>*)
    : event_based_actor(cfg), own_(own) {}

  caf::behavior make_behavior() override {
    group_ = causal::join_group(this, {"account", own_->name}, own_->cents);
    return {
      [this](caf::put_atom, int32_t update) {
        if (auto problem = group_.multicast(update))
          quit(problem);
      },
      [this](int32_t update) { apply(update_kind{update}, own_->cents); },
      [this](const causal::group_view& view) {
        if (std::exchange(is_in_, true))
          return;
        own_->state_from = view.state_from;
        own_->ready.set_value();
      },
    };
  }

private:
  window* own_;
  causal::ordered_group group_;
  bool is_in_ = false;
};

template <class Replica>
class branches {
public:
  explicit branches(caf::actor_system& sys) : sys_(&sys) {
    for (const auto* name : {"north", "south", "east"})
      open(name);
  }

  ~branches() {
    for (const auto& x : all_)
      caf::anon_send_exit(x.replica, caf::exit_reason::user_shutdown);
    sys_->await_all_actors_done();
  }

  const window& open(const std::string& name) {
    auto& x = all_.emplace_back();
    x.name = name;
    auto ready = x.ready.get_future();
    x.replica = sys_->spawn<Replica>(&x, &all_);
    ready.wait();
    return x;
  }

  /// Has deposits and interest come in at all branches at once.
  caf::error serve_customers() {
    std::vector<causal::assignment> work;
    for (const auto& x : all_)
      work.push_back(
        {x.replica, caf::make_message(caf::put_atom_v,
                                      static_cast<int32_t>(work.size() % 2))});
    auto report = causal::run_computation(*sys_, work);
    return report ? caf::error{} : report.error();
  }

  /// Returns whether they agree.
  bool print() const {
    auto agree = true;
    for (const auto& x : all_) {
      std::cout << "  " << x.name << '\t' << in_dollars(x.cents) << '\n';
      agree = agree && x.cents == all_.front().cents;
    }
    std::cout << (agree ? "  They agree.\n" : "  They have diverged.\n");
    return agree;
  }

private:
  caf::actor_system* sys_;
  std::deque<window> all_;
};

template <class Replica>
caf::error serve_and_print(branches<Replica>& x, bool must_agree) {
  if (auto problem = x.serve_customers())
    return problem;
  if (x.print() || !must_agree)
    return {};
  return caf::make_error(caf::sec::runtime_error, "ordered replicas differ");
}

} // namespace

caf::error show_tour(caf::actor_system& sys) {
  std::cout << "Three replicas of " << in_dollars(opening_cents)
            << " get two deposits and interest, with no ordering:\n";
  if (branches<hasty_replica> hasty{sys};
      auto problem = serve_and_print(hasty, false))
    return problem;

  std::cout << "The same in total order:\n";
  branches<ordered_replica> ordered{sys};
  if (auto problem = serve_and_print(ordered, true))
    return problem;

  const auto& late = ordered.open("west");
  std::cout << "west joins late, and catches up with " << in_dollars(late.cents)
            << " from " << late.state_from << ". After four more updates:\n";
  return serve_and_print(ordered, true);
}

} // namespace replicas
