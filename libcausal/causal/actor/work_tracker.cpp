#include "causal/actor/work_tracker.hpp"

namespace causal::detail {

void work_tracker::start_with(weight share) {
  retained_ = std::move(share);
  funded_up_to_ = last_request(*self_);
}

void work_tracker::begin_tracked(caf::message_id id) {
  funded_up_to_ = last_request(*self_);
  answered_ = {};
  if (!open_requests_ || !id.is_response())
    return;
  if (auto at = open_requests_->find(request_of(id));
      at != open_requests_->end()) {
    answered_ = at->first;
    current_ = &at->second;
  }
}

void work_tracker::retain() {
  retained_ = std::move(*current_);
  if (answered_ != request_id{})
    open_requests_->erase(std::exchange(answered_, {}));
}

void work_tracker::skipped() {
  if (*current_)
    fund_new_requests();
  current_ = &retained_;
}

void work_tracker::release() {
  fund_new_requests();
  retained_ = {};
}

void work_tracker::clear() {
  current_ = &retained_;
  retained_ = {};
  open_requests_.reset();
}

void work_tracker::fund_new_requests() {
  for_each_open_request(*self_, funded_up_to_, [this](request_id id) {
    if (!open_requests_)
      open_requests_
        = std::make_unique<decltype(open_requests_)::element_type>();
    open_requests_->emplace(id, current_->split());
  });
}

} // namespace causal::detail
