#include "causal/election/singleton.hpp"

#include "causal/common/log.hpp"
#include "causal/detail/compat/mail.hpp"
#include "core/forwarder.hpp"
#include "services/election/elector.hpp"
#include "services/election/singleton_buffer.hpp"

namespace causal {

namespace detail {

namespace {

/// The wait before a member resigns because its instance has ended, so that one
/// that always fails does not spin. It is also how often buffered messages are
/// checked for their timeout.
constexpr std::chrono::milliseconds retry_delay{100};

/// The handle that `spawn_singleton` returns. It starts and kills this member's
/// instance as the leadership changes.
///
/// It forwards users' messages on the sender's thread. So they keep their order
/// and their stamps, and its own mailbox holds nothing that could delay the end
/// of an instance.
class singleton final : public service_actor, public forwarder {
public:
  singleton(caf::actor_config& cfg, const std::shared_ptr<runtime>& home,
            caf::actor member, singleton_factory make)
    : service_actor(cfg, home, lane::control),
      make_(std::move(make)),
      buffer_(home) {
    auto* found = elector::of(member);
    auto on_change
      = [self = address(), this] { run_in(self, [this] { refresh(); }); };
    if (found != nullptr && make_ && found->view()->watch(on_change)) {
      view_ = found->view();
      elector_ = std::move(member);
      return;
    }
    view_ = std::make_shared<leader_view>(*home, "");
    view_->close(fail(errc::invalid_argument,
                      "a singleton needs a factory, and an election actor of "
                      "this process that has no singleton yet"));
    log(log_level::error, [this] { return describe(view_->close_reason()); });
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
  /// Returns where `x` goes, or null if it has been buffered or rejected.
  caf::actor route(caf::mailbox_element_ptr& x) {
    caf::actor target;
    std::lock_guard lock{mutex_};
    if (flushing_to_)
      return flushing_to_;
    if (buffer_.empty())
      target = view_->instance();
    if (target)
      return target;
    if (auto why = view_->close_reason()) {
      singleton_buffer::reject(*x, why);
    } else if (buffer_.full()) {
      singleton_buffer::reject(
        *x, no_instance_error(errc::limit_reached,
                              std::to_string(singleton_buffer::max_size)
                                + " messages wait for one"));
    } else {
      if (buffer_.empty())
        run_in(address(), [this] { refresh(); });
      buffer_.push(std::move(x), ctrl(), clock().now());
    }
    return target;
  }

  void refresh() {
    auto current = view_->read();
    if (instance_ && current.term != term_)
      kill_instance();
    if (current.mine && current.term != term_
        && view_->reserve_instance(current.term))
      start_instance(current);
    // If the member was refused, this actor stays to say why.
    if (auto why = view_->close_reason(); why == errc::stopped)
      quit(why);
    flush_buffer();
  }

  void start_instance(const leadership& current) {
    term_ = current.term;
    auto failure = failure_of([&] {
      instance_ = make_(current);
      return instance_ ? "" : "it returned a null handle";
    });
    if (!failure.empty()) {
      view_->release_instance();
      on_instance_end(term_, "could not be made: " + failure);
      return;
    }
    instance_->attach_functor([view = view_, self = address(), this,
                               of = term_](const caf::error& why) {
      view->release_instance();
      run_in(self, [this, of, why] {
        on_instance_end(of, why ? "has failed: " + describe(why) : "has quit");
      });
    });
    view_->set_instance(term_, instance_);
    elector::of(elector_)->announce(term_, instance_);
  }

  void kill_instance() {
    auto victim = caf::actor_cast<caf::strong_actor_ptr>(instance_);
    instance_ = nullptr;
    auto send = [&](caf::exit_reason why, caf::message_priority priority) {
      post(victim, caf::make_message(caf::exit_msg{address(), why}),
           caf::make_message_id(priority));
    };
    // The first lets an exit handler clean up, and the kill then ends the
    // instance even if it refuses. Urgent messages overtake a backlog, but an
    // actor in an `await` can lose them, so the kill is also sent as a normal
    // message.
    send(caf::exit_reason::user_shutdown, caf::message_priority::high);
    send(caf::exit_reason::kill, caf::message_priority::high);
    send(caf::exit_reason::kill, caf::message_priority::normal);
  }

  void on_instance_end(term of, const std::string& how) {
    auto current = view_->last_published();
    if (current.term != of)
      return;
    log(log_level::warning, [&] {
      return in_quotes(current.leader) + " resigns from the election "
             + in_quotes(current.election) + ": its singleton " + how;
    });
    after_delay([this, of] {
      run_in(elector_.address(), [member = elector::of(elector_), of] {
        if (member->view()->last_published().term == of)
          member->resign();
      });
    });
  }

  void flush_buffer() {
    auto target = view_->instance();
    std::lock_guard lock{mutex_};
    if (buffer_.empty())
      return;
    if (target) {
      flushing_to_ = target;
      buffer_.send_all();
      flushing_to_ = nullptr;
    } else if (auto why = view_->close_reason()) {
      buffer_.reject(singleton_buffer::time_point::max(), why);
    } else {
      buffer_.reject(
        clock().now() - singleton_buffer::max_wait,
        no_instance_error(errc::timeout,
                          "a message has waited for "
                            + std::to_string(singleton_buffer::max_wait.count())
                            + "s"));
    }
    if (!buffer_.empty() && !std::exchange(polling_, true))
      after_delay([this] {
        polling_ = false;
        flush_buffer();
      });
  }

  caf::error no_instance_error(errc code, const std::string& effect) const {
    return fail(code, "the singleton of the election "
                        + in_quotes(view_->read().election)
                        + " has no instance, and " + effect
                        + "; see that a majority of its members is up, each "
                          "with a singleton");
  }

  void after_delay(std::function<void()> f) {
    detail::mail(this, task{std::move(f)})
      .delay(retry_delay)
      .send(caf::actor{this});
  }

  void on_end() override {
    view_->close(fail(errc::stopped, "the singleton of the election "
                                       + in_quotes(view_->read().election)
                                       + " has been ended on this node"));
    if (instance_)
      kill_instance();
    flush_buffer();
    if (auto member = std::exchange(elector_, nullptr))
      notify(member.address(),
             caf::exit_msg{address(), caf::exit_reason::user_shutdown});
    make_ = nullptr;
  }

  caf::actor elector_;
  std::shared_ptr<leader_view> view_;
  singleton_factory make_;
  /// This member's instance, until it is killed.
  caf::actor instance_;
  /// The latest term in which this member has started an instance.
  term term_{};
  bool polling_ = false;
  /// Guards the next two. It is recursive because buffered messages come back
  /// through `enqueue` while it is held, which keeps other threads' messages
  /// from overtaking them.
  std::recursive_mutex mutex_;
  singleton_buffer buffer_;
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
