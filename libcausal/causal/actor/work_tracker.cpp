#include "causal/actor/work_tracker.hpp"

namespace causal::detail {

work_tracker::detour::detour(work_tracker& owner, weight share)
  : owner_(&owner),
    share_(std::move(share)),
    outer_(std::exchange(owner.current_, &share_)),
    before_(last_request(*owner.self_)) {
  owner.take_part();
}

work_tracker::detour::~detour() {
  // An empty share keeps the outer one from funding these requests later.
  if (share_ || *outer_)
    owner_->fund_requests_after(before_);
  owner_->current_ = outer_;
}

work_key work_tracker::key_of(request_id id) const {
  if (!open_requests_)
    return {};
  auto at = open_requests_->find(id);
  return at != open_requests_->end() ? at->second.key() : work_key{};
}

void work_tracker::start_with(weight share) {
  retained_ = std::move(share);
  funded_up_to_ = last_request(*self_);
  take_part();
}

void work_tracker::begin_tracked(caf::message_id id) {
  funded_up_to_ = last_request(*self_);
  answered_ = {};
  if (open_requests_ && id.is_response())
    take_up_request(request_of(id));
  take_part();
}

void work_tracker::take_up_request(request_id id) {
  auto at = open_requests_->find(id);
  if (at == open_requests_->end())
    return;
  if (!at->second) {
    open_requests_->erase(at);
    return;
  }
  answered_ = id;
  current_ = &at->second;
}

void work_tracker::retain() {
  retained_ = std::move(*current_);
  if (answered_ != request_id{})
    open_requests_->erase(std::exchange(answered_, {}));
}

void work_tracker::skipped() {
  if (*current_)
    fund_requests_after(funded_up_to_);
  current_ = &retained_;
}

void work_tracker::release() {
  fund_requests_after(funded_up_to_);
  retained_ = {};
}

void work_tracker::clear() {
  current_ = &retained_;
  retained_ = {};
  open_requests_.reset();
}

void work_tracker::fund_requests_after(request_id known) {
  if (last_request(*self_) == known)
    return;
  for_each_open_request(*self_, known, [this](request_id id) {
    if (!open_requests_)
      open_requests_
        = std::make_unique<decltype(open_requests_)::element_type>();
    open_requests_->emplace(id, current_->split());
  });
}

void work_tracker::take_part() {
  auto* account = current_->account();
  if (account == nullptr || !acquaintances_.meet(account->identity))
    return;
  work_tally one_more;
  one_more.actors = 1;
  account->add(one_more);
}

} // namespace causal::detail
