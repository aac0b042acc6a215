#include "causal/actor/work_tracker.hpp"

namespace causal::detail {

work_tracker::detour::detour(work_tracker& owner, caf::scheduled_actor& self,
                             weight share)
  : owner_(&owner),
    share_(std::move(share)),
    outer_(std::exchange(owner.current_, &share_)),
    before_(last_request(self)) {
  owner.open_books(self);
  owner.take_part();
}

work_tracker::detour::~detour() {
  // An empty share keeps the outer one from funding these requests later.
  if (share_ || *outer_)
    owner_->fund_requests_after(before_);
  owner_->current_ = outer_;
}

work_key work_tracker::key_of(request_id id) const {
  if (!books_)
    return {};
  auto at = books_->open_requests.find(id);
  return at != books_->open_requests.end() ? at->second.key() : work_key{};
}

void work_tracker::start_with(caf::scheduled_actor& self, weight share) {
  if (!share && !books_)
    return;
  open_books(self).retained = std::move(share);
  books_->funded_up_to = last_request(self);
  rest();
  take_part();
}

work_tracker::books& work_tracker::open_books(caf::scheduled_actor& self) {
  if (!books_)
    books_ = std::make_unique<books>(self);
  return *books_;
}

void work_tracker::begin_tracked(caf::scheduled_actor& self,
                                 caf::message_id id) {
  open_books(self).funded_up_to = last_request(self);
  books_->answered = {};
  if (id.is_response())
    take_up_request(request_of(id));
  take_part();
}

void work_tracker::take_up_request(request_id id) {
  auto at = books_->open_requests.find(id);
  if (at == books_->open_requests.end())
    return;
  if (!at->second) {
    books_->open_requests.erase(at);
    return;
  }
  books_->answered = id;
  current_ = &at->second;
}

void work_tracker::retain() {
  books_->retained = std::move(*current_);
  if (books_->answered != request_id{})
    books_->open_requests.erase(std::exchange(books_->answered, {}));
}

void work_tracker::skipped() {
  if (*current_)
    fund_requests_after(books_->funded_up_to);
  rest();
}

void work_tracker::release() {
  fund_requests_after(books_->funded_up_to);
  books_->retained = {};
}

void work_tracker::clear() {
  rest();
  if (books_) {
    books_->retained = {};
    books_->open_requests.clear();
  }
}

void work_tracker::fund_requests_after(request_id known) {
  if (last_request(*books_->self) == known)
    return;
  for_each_open_request(*books_->self, known, [this](request_id id) {
    books_->open_requests.emplace(id, current_->split());
  });
}

void work_tracker::take_part() {
  auto* account = current_->account();
  if (account == nullptr || !books_->met.meet(account->identity))
    return;
  work_tally one_more;
  one_more.actors = 1;
  account->add(one_more);
}

} // namespace causal::detail
