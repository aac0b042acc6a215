#pragma once

#include <caf/fwd.hpp>
#include <caf/mailbox_element.hpp>
#include <caf/message.hpp>

#include <cstddef>
#include <vector>

namespace causal {

namespace detail {
class actor_context;
class cache_hook;
} // namespace detail

/// Keeps an actor's messages for later, as `caf::mail_cache` does.
///
/// A message in here is still in flight: snapshots have it, its computation
/// stays open, and explanations list it as skipped. Only the actor's own code
/// may use the cache.
class mail_cache {
public:
  /// `self` is an event-based actor, with or without the mixin. Throws
  /// `std::invalid_argument` for any other.
  mail_cache(caf::local_actor* self, size_t max_size);

  mail_cache(const mail_cache&) = delete;

  mail_cache& operator=(const mail_cache&) = delete;

  /// Answers the requests that are left with an error.
  ~mail_cache();

  size_t max_size() const noexcept { return max_size_; }

  size_t size() const noexcept { return messages_.size(); }

  bool empty() const noexcept { return messages_.empty(); }

  bool full() const noexcept { return size() >= max_size_; }

  /// Keeps `content` in place of the current message, with its sender and its
  /// stamp. A request is answered when it is handled after `unstash`. Throws
  /// `std::runtime_error` if the cache is full.
  void stash(caf::message content);

  /// Puts all messages back at the front of the mailbox, in their order.
  void unstash();

private:
  friend class detail::cache_hook;

  void bounce_all();

  caf::scheduled_actor* self_;
  /// Null unless the actor has the mixin and knows of this cache, which it does
  /// while there are messages in here.
  detail::actor_context* context_ = nullptr;
  size_t max_size_;
  std::vector<caf::mailbox_element_ptr> messages_;
};

} // namespace causal
