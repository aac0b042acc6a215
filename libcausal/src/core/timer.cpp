#include "core/timer.hpp"

#include "causal/common/types.hpp"
#include "compat/elements.hpp"
#include "core/actor_context.hpp"
#include "core/remote_actor.hpp"
#include "core/runtime.hpp"

namespace causal::detail {

namespace {

const bool registered = register_types<timer_message>();

} // namespace

timer::timer(std::shared_ptr<runtime> home, envelope env, delayed_message x)
  : home_(std::move(home)),
    env_(std::move(env)),
    content_(std::move(x.content)),
    receiver_(caf::actor_cast<caf::actor_addr>(x.receiver)),
    keep_alive_(x.weak ? nullptr : x.receiver),
    receiver_uid_(home_->uid_of(*x.receiver->get())),
    due_(x.due),
    how_{actor_location::of(x.sender ? x.sender->get() : nullptr), x.is_urgent,
         false, x.is_request} {
  auto* receiver = actor_context::of(x.receiver);
  if (receiver != nullptr && &receiver->home() == home_.get())
    receiver_context_ = receiver;
  if (auto* proxy = remote_actor::of(x.receiver)) {
    receiver_node_ = x.receiver->node();
    proxy->expect_mail();
  }
}

timer::~timer() {
  cancel();
}

std::shared_ptr<timer> timer::make(std::shared_ptr<runtime> home, envelope env,
                                   delayed_message x) {
  auto pinned = x.receiver;
  auto result
    = std::make_shared<timer>(std::move(home), std::move(env), std::move(x));
  result->home_->timers().add(*result);
  return result;
}

void timer::divert(const std::shared_ptr<runtime>& home, envelope env,
                   delayed_message& x) {
  timer_message wrapper{make(home, std::move(env), std::move(x))};
  x = {home->relay(), caf::make_message(std::move(wrapper))};
}

void timer::deliver(caf::mailbox_element& wrapper) {
  auto& self = *sole_value<timer_message>(wrapper)->contents;
  auto env = self.home_->timers().take(self);
  if (auto receiver = caf::actor_cast<caf::strong_actor_ptr>(self.receiver_)) {
    delivery_scope scope{env, *self.home_};
    forward(receiver, wrapper, std::move(self.content_));
  } else if (wrapper.sender && wrapper.mid.is_request()) {
    post(wrapper.sender,
         caf::make_message(caf::make_error(caf::sec::request_receiver_down)),
         wrapper.mid.response_id());
  }
  // The delivery scope has counted its copies, so no cut can close in between.
  self.home_->cuts().drop(env, env.colour, [&] { return self.record(env); });
}

message_record
timer::record(const envelope& env,
              std::optional<caf::actor_clock::time_point> now) const {
  message_record result{env, receiver_uid_, content_,
                        receiver_node_ ? to_string(receiver_node_)
                                       : std::string{}};
  result.how = how_;
  result.delay = std::max<caf::timespan>(
    due_ - (now ? *now : home_->system().clock().now()), {});
  return result;
}

void timer::redeem() {
  auto env = home_->timers().take(*this);
  if (auto* running = send_scope::running())
    running->adopt(std::move(env));
}

void timer::cancel() {
  auto env = home_->timers().take(*this);
  const auto* running = send_scope::running();
  auto by_actor = running != nullptr && &running->home() == home_.get();
  home_->cuts().drop(env, by_actor ? running->colour() : env.colour,
                     [&] { return record(env); });
}

void timer_table::add(timer& x) {
  auto* receiver = x.receiver_context_;
  {
    std::lock_guard lock{mutex_};
    timers_.emplace(receiver, &x);
  }
  if (receiver == nullptr)
    return;
  // The receiver sets and reads these two in the opposite order.
  receiver->note_timer();
  if (receiver->has_left())
    drop_all_for(*receiver);
}

envelope timer_table::take(timer& x) {
  std::lock_guard lock{mutex_};
  if (timers_.erase({x.receiver_context_, &x}) == 0)
    return {};
  return std::move(x.env_);
}

void timer_table::catch_white(epoch cut, caf::actor_clock::time_point now) {
  std::vector<message_record> found;
  {
    std::lock_guard lock{mutex_};
    for (auto [receiver, x] : timers_) {
      if (x->env_.counted && x->env_.colour < cut) {
        x->env_.colour = cut;
        found.push_back(x->record(x->env_, now));
      }
    }
  }
  for (auto& x : found) {
    auto channel = x.channel;
    cuts_->caught(cut, channel, std::move(x));
  }
}

std::vector<pending_timer>
timer_table::list(const std::function<bool(work_key)>& is_wanted) {
  std::vector<pending_timer> result;
  std::lock_guard lock{mutex_};
  for (auto [receiver, x] : timers_) {
    if (!is_wanted(x->env_.share.key()))
      continue;
    auto& sys = x->home_->system();
    auto is_callback = x->content_.empty() && !x->env_.counted;
    result.push_back(
      {receiver, x->receiver_uid_.serial(),
       static_cast<bool>(x->receiver_node_),
       is_callback ? "a callback" : types_in(sys, x->content_),
       x->env_.share.key(),
       std::max<caf::timespan>(x->due_ - sys.clock().now(), {})});
  }
  return result;
}

size_t timer_table::count_callbacks_for(const actor_context& receiver) {
  std::lock_guard lock{mutex_};
  size_t count = 0;
  for (auto at = timers_.lower_bound({&receiver, nullptr});
       at != timers_.end() && at->first == &receiver; ++at)
    count += at->second->env_.counted ? 0 : 1;
  return count;
}

void timer_table::drop_all_for(const actor_context& receiver) {
  std::vector<std::pair<message_record, envelope>> found;
  {
    std::lock_guard lock{mutex_};
    auto at = timers_.lower_bound({&receiver, nullptr});
    for (; at != timers_.end() && at->first == &receiver;
         at = timers_.erase(at)) {
      auto record = at->second->record(at->second->env_);
      found.emplace_back(std::move(record), std::move(at->second->env_));
    }
  }
  for (auto& x : found)
    cuts_->drop(x.second, receiver.colour(),
                [&x] { return std::move(x.first); });
}

} // namespace causal::detail
