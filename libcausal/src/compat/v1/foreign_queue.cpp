#include "compat/v1/foreign_queue.hpp"

namespace causal::detail {

foreign_queue::foreign_queue(caf::abstract_mailbox& inner) : inner_(&inner) {
  std::vector<caf::mailbox_element_ptr> early;
  while (auto x = inner.pop_front())
    early.push_back(std::move(x));
  for (; !early.empty(); early.pop_back())
    push_front(std::move(early.back()));
}

foreign_queue::~foreign_queue() {
  for (auto [orphan, destroyed_element] : waiting_)
    delete orphan;
}

foreign_queue::result foreign_queue::push_back(caf::mailbox_element_ptr& x) {
  std::lock_guard lock{mutex_};
  if (closed_)
    return result::queue_closed;
  waiting_.emplace(&envelope_node::of(*x), x.get());
  return inner_->push_back(std::move(x));
}

void foreign_queue::push_front(caf::mailbox_element_ptr x) {
  std::lock_guard lock{mutex_};
  waiting_.emplace(&envelope_node::of(*x), x.get());
  inner_->push_front(std::move(x));
}

caf::mailbox_element_ptr foreign_queue::pop_front() {
  std::lock_guard lock{mutex_};
  auto x = inner_->pop_front();
  if (x)
    waiting_.erase(&envelope_node::of(*x));
  return x;
}

bool foreign_queue::closed() const noexcept {
  std::lock_guard lock{mutex_};
  return closed_;
}

void foreign_queue::close() {
  std::lock_guard lock{mutex_};
  closed_ = true;
  inner_->try_unblock();
}

void foreign_queue::for_each(
  const std::function<void(caf::mailbox_element&)>& visit) {
  std::unique_lock lock{mutex_};
  auto waiting = waiting_;
  lock.unlock();
  for (auto [node, element] : waiting)
    visit(*element);
}

} // namespace causal::detail
