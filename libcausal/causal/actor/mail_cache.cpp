#include "causal/actor/mail_cache.hpp"

#include "causal/actor/actor_context.hpp"
#include "causal/compat/elements.hpp"
#include "causal/compat/slip.hpp"

#include <caf/detail/sync_request_bouncer.hpp>

#include <algorithm>
#include <stdexcept>

namespace causal {

mail_cache::mail_cache(caf::local_actor* self, size_t max_size)
  : self_(dynamic_cast<caf::scheduled_actor*>(self)), max_size_(max_size) {
  if (self_ == nullptr)
    throw std::invalid_argument{
      "causal::mail_cache needs an event-based actor"};
}

mail_cache::~mail_cache() {
  bounce_all();
}

void mail_cache::stash(caf::message content) {
  if (full())
    throw std::runtime_error{"the mail cache is full, with "
                             + std::to_string(max_size_) + " messages"};
  auto* context = detail::actor_context::of(self_->ctrl());
  auto* current = context != nullptr ? context->current_element()
                                     : self_->current_mailbox_element();
  auto& x = *messages_.emplace_back(
    detail::take_over(*self_, current, std::move(content)));
  if (context != nullptr)
    context->keep_in_flight(*this, x);
}

void mail_cache::unstash() {
  if (context_ != nullptr)
    context_->forget(*this);
  if (!empty())
    detail::put_back(*self_, std::exchange(messages_, {}));
}

void mail_cache::bounce_all() {
  auto* context = context_;
  if (context != nullptr)
    context->forget(*this);
  for (auto& x : std::exchange(messages_, {})) {
    if (context != nullptr)
      context->discard(detail::slip::detach(*x)->env, *x);
    caf::detail::sync_request_bouncer{caf::sec::request_receiver_down}(*x);
  }
}

namespace detail {

void actor_context::keep_in_flight(mail_cache& cache, caf::mailbox_element& x) {
  if (has_exited())
    return cache.bounce_all();
  if (std::exchange(cache.context_, this) == nullptr)
    own_annex().caches.push_back(&cache);
  settle_receive();
  auto paper = std::make_unique<slip>();
  auto& env = paper->env;
  // Its own stamp keeps a message in its place in the channel. An outside input
  // has none, and becomes a message from this actor to itself.
  if (current_ != nullptr && !current_->env.sent.empty()) {
    const auto& first = current_->env;
    env = {first.sent, first.sender_name, work_.current().split(), colour()};
    env.ahead = first.ahead;
  } else {
    env = emit();
    if (is_traced_)
      trace_send(env, x, self->ctrl());
  }
  count_sent(env);
  if (env.channel == channel_id::unresolved)
    pick_channel(env, self->ctrl());
  env.was_skipped = true;
  slip::attach(x, std::move(paper));
}

void actor_context::forget(mail_cache& cache) {
  auto& all = own_annex().caches;
  all.erase(std::find(all.begin(), all.end(), &cache));
  cache.context_ = nullptr;
}

void actor_context::close_caches() {
  while (!annex().caches.empty())
    annex().caches.back()->bounce_all();
}

void actor_context::for_each_message(const mail_visitor& visit) {
  for (const auto* cache : annex().caches)
    for (const auto& x : cache->messages_)
      visit(slip::of(*x).env, *x);
  mail_room::for_each_message(visit);
}

} // namespace detail

} // namespace causal
