#include "causal/election/singleton.hpp"

#include "causal/common/log.hpp"
#include "causal/detail/compat/mail.hpp"
#include "core/forwarder.hpp"
#include "services/election/elector.hpp"
#include "services/election/waiting_room.hpp"

namespace causal {

namespace detail {

namespace {

/// Keeps an instance that always fails from spinning, and is how often waiting
/// messages are looked at.
constexpr std::chrono::milliseconds pause{100};

/// Passes users' messages on from the sender's thread, so they keep their order
/// and their stamps, and its own mailbox holds nothing that could delay the end
/// of an instance.
class singleton final : public service_actor, public forwarder {
public:
  singleton(caf::actor_config& cfg, const std::shared_ptr<runtime>& home,
            caf::actor member, singleton_factory make)
    : service_actor(cfg, home, lane::control),
      make_(std::move(make)),
      waiting_(home) {
    auto* found = elector::of(member);
    auto on_change
      = [self = address(), this] { run_in(self, [this] { refresh(); }); };
    if (found != nullptr && make_ && found->board()->watch(on_change)) {
      board_ = found->board();
      elector_ = std::move(member);
      return;
    }
    board_ = std::make_shared<bulletin>(*home, "");
    board_->close(fail(errc::invalid_argument,
                       "a singleton needs a factory, and an election actor of "
                       "this process that has no singleton yet"));
    log(log_level::error, [this] { return describe(board_->end()); });
  }

  const char* name() const override { return "causal.singleton"; }

  using service_actor::enqueue;

  enqueue_result enqueue(caf::mailbox_element_ptr x,
                         run_context* context) override {
    if (sole_value<task>(*x) != nullptr
        || sole_value<caf::exit_msg>(*x) != nullptr)
      return service_actor::enqueue(std::move(x), context);
    if (auto target = route(x))
      return target->enqueue(std::move(x), nullptr);
    return enqueue_result(true);
  }

  caf::behavior make_behavior() override {
    refresh();
    return {[](const task& x) { x.run(); }};
  }

private:
  /// Returns where `x` goes, or null if that has been taken care of.
  caf::actor route(caf::mailbox_element_ptr& x) {
    caf::actor target;
    std::lock_guard lock{mutex_};
    if (flushing_to_)
      return flushing_to_;
    if (waiting_.empty())
      target = board_->instance();
    if (target)
      return target;
    if (auto why = board_->end()) {
      waiting_room::turn_away(*x, why);
    } else if (waiting_.full()) {
      waiting_room::turn_away(
        *x, absence(errc::limit_reached, std::to_string(waiting_room::max_size)
                                           + " messages wait for one"));
    } else {
      if (waiting_.empty())
        run_in(address(), [this] { refresh(); });
      waiting_.admit(std::move(x), ctrl(), clock().now());
    }
    return target;
  }

  void refresh() {
    auto view = board_->read();
    if (instance_ && view.term != term_)
      kill_instance();
    if (view.mine && view.term != term_ && board_->occupy(view.term))
      start_instance(view);
    // If the member was refused, this actor stays to say why.
    if (auto why = board_->end(); why == errc::stopped)
      quit(why);
    serve_waiting();
  }

  void start_instance(const leadership& view) {
    term_ = view.term;
    auto failure = failure_of([&] {
      instance_ = make_(view);
      return instance_ ? "" : "it returned a null handle";
    });
    if (!failure.empty()) {
      board_->vacate();
      on_instance_end(term_, "could not be made: " + failure);
      return;
    }
    instance_->attach_functor([board = board_, self = address(), this,
                               of = term_](const caf::error& why) {
      board->vacate();
      run_in(self, [this, of, why] {
        on_instance_end(of, why ? "has failed: " + describe(why) : "has quit");
      });
    });
    board_->set_instance(term_, instance_);
    elector::of(elector_)->announce(term_, instance_);
  }

  void kill_instance() {
    auto victim = caf::actor_cast<caf::strong_actor_ptr>(instance_);
    instance_ = nullptr;
    auto send = [&](caf::exit_reason why, caf::message_priority priority) {
      post(victim, caf::make_message(caf::exit_msg{address(), why}),
           caf::make_message_id(priority));
    };
    // An exit handler gets one turn to clean up, and cannot refuse. Urgent
    // messages overtake a backlog, but an `await` can lose them.
    send(caf::exit_reason::user_shutdown, caf::message_priority::high);
    send(caf::exit_reason::kill, caf::message_priority::high);
    send(caf::exit_reason::kill, caf::message_priority::normal);
  }

  void on_instance_end(term of, const std::string& how) {
    auto view = board_->last_news();
    if (view.term != of)
      return;
    log(log_level::warning, [&] {
      return in_quotes(view.leader) + " resigns from the election "
             + in_quotes(view.election) + ": its singleton " + how;
    });
    after_pause([this, of] {
      run_in(elector_.address(), [member = elector::of(elector_), of] {
        if (member->board()->last_news().term == of)
          member->resign();
      });
    });
  }

  void serve_waiting() {
    auto target = board_->instance();
    std::lock_guard lock{mutex_};
    if (waiting_.empty())
      return;
    if (target) {
      flushing_to_ = target;
      waiting_.send_all();
      flushing_to_ = nullptr;
    } else if (auto why = board_->end()) {
      waiting_.turn_away(waiting_room::time_point::max(), why);
    } else {
      waiting_.turn_away(
        clock().now() - waiting_room::max_wait,
        absence(errc::timeout,
                "a message has waited for "
                  + std::to_string(waiting_room::max_wait.count()) + "s"));
    }
    if (!waiting_.empty() && !std::exchange(polling_, true))
      after_pause([this] {
        polling_ = false;
        serve_waiting();
      });
  }

  caf::error absence(errc code, const std::string& effect) const {
    return fail(code, "the singleton of the election "
                        + in_quotes(board_->read().election)
                        + " has no instance, and " + effect
                        + "; see that a majority of its members is up, each "
                          "with a singleton");
  }

  void after_pause(std::function<void()> f) {
    detail::mail(this, task{std::move(f)}).delay(pause).send(caf::actor{this});
  }

  void on_end() override {
    board_->close(fail(errc::stopped, "the singleton of the election "
                                        + in_quotes(board_->read().election)
                                        + " has been ended on this node"));
    if (instance_)
      kill_instance();
    serve_waiting();
    if (auto member = std::exchange(elector_, nullptr))
      notify(member.address(),
             caf::exit_msg{address(), caf::exit_reason::user_shutdown});
    make_ = nullptr;
  }

  caf::actor elector_;
  std::shared_ptr<bulletin> board_;
  singleton_factory make_;
  /// This member's instance, until it is killed.
  caf::actor instance_;
  /// The latest term in which this member has started an instance.
  term term_{};
  bool polling_ = false;
  /// Guards the next two. Waiting messages come back through `enqueue`, while
  /// other threads' messages are kept from overtaking them.
  std::recursive_mutex mutex_;
  waiting_room waiting_;
  caf::actor flushing_to_;
};

} // namespace

} // namespace detail

caf::actor spawn_singleton(caf::actor_system& sys, caf::actor elector,
                           singleton_factory make) {
  return sys.spawn<detail::singleton, caf::hidden>(
    detail::runtime::of(sys), std::move(elector), std::move(make));
}

} // namespace causal
