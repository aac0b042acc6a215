#pragma once

#include "compat/envelope_node.hpp"

#include <caf/abstract_mailbox.hpp>

#include <functional>
#include <mutex>
#include <unordered_map>

namespace causal::detail {

/// Gives a mailbox from a factory the interface of `native_queue`.
///
/// The mailbox of CAF's test fixture cannot be walked without reordering it,
/// and destroys messages unannounced. So this keeps a list of its own.
class foreign_queue {
public:
  using result = caf::intrusive::inbox_result;

  /// Takes over what `inner` holds by now.
  explicit foreign_queue(caf::abstract_mailbox& inner);

  foreign_queue(const foreign_queue&) = delete;

  foreign_queue& operator=(const foreign_queue&) = delete;

  ~foreign_queue();

  caf::abstract_mailbox& inner() const noexcept { return *inner_; }

  /// Leaves `x` alone if the queue is closed.
  result push_back(caf::mailbox_element_ptr& x);

  void push_front(caf::mailbox_element_ptr x);

  caf::mailbox_element_ptr pop_front();

  void prefetch() const noexcept {}

  bool closed() const noexcept;

  bool blocked() const noexcept { return inner_->blocked(); }

  bool try_block() { return inner_->try_block(); }

  bool try_unblock() { return inner_->try_unblock(); }

  /// Refuses further messages. The ones that are there can still be popped.
  void close();

  size_t size() { return inner_->size(); }

  void for_each(const std::function<void(caf::mailbox_element&)>& visit);

private:
  caf::abstract_mailbox* inner_;
  mutable std::mutex mutex_;
  std::unordered_map<envelope_node*, caf::mailbox_element*> waiting_;
  bool closed_ = false;
};

} // namespace causal::detail
