#include "causal/actor/mail_cache.hpp"

#include "compat/elements.hpp"
#include "compat/envelope_node.hpp"
#include "core/actor_context.hpp"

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
  auto* current = self_->current_mailbox_element();
  if (context != nullptr)
    current = context->current() ? &context->current()->element : nullptr;
  auto& x = *messages_.emplace_back(
    detail::take_over(*self_, current, std::move(content)));
  if (context != nullptr)
    detail::cache_hook::keep_in_flight(*context, *this, x);
}

void mail_cache::unstash() {
  if (context_ != nullptr)
    detail::cache_hook::forget(*context_, *this);
  if (!empty())
    detail::put_back(*self_, std::exchange(messages_, {}));
}

void mail_cache::bounce_all() {
  auto* context = context_;
  if (context != nullptr)
    detail::cache_hook::forget(*context, *this);
  for (auto& x : std::exchange(messages_, {})) {
    if (context != nullptr)
      context->discard(detail::envelope_node::detach(*x)->env, *x);
    caf::detail::sync_request_bouncer{caf::sec::request_receiver_down}(*x);
  }
}

} // namespace causal
