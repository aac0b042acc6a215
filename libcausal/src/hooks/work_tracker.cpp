#include "hooks/work_tracker.hpp"

#include "core/actor_context.hpp"

namespace causal::detail {

work_tracker::scoped_share::scoped_share(work_tracker& owner,
                                         caf::scheduled_actor& self,
                                         weight share)
  : owner_(&owner),
    share_(std::move(share)),
    outer_(std::exchange(owner.current_, &share_)),
    before_(last_request(self)) {
  owner.own_holdings(self);
  owner.take_part();
}

work_tracker::scoped_share::~scoped_share() {
  // An empty share keeps the outer one from funding these requests later.
  if (share_ || *outer_)
    owner_->fund_requests_after(before_);
  owner_->current_ = outer_;
}

work_key work_tracker::key_of(request_id id) const {
  if (!holdings_)
    return {};
  auto at = holdings_->open_requests.find(id);
  return at != holdings_->open_requests.end() ? at->second.key() : work_key{};
}

void work_tracker::start_with(caf::scheduled_actor& self, weight share) {
  if (!share && !holdings_)
    return;
  own_holdings(self).retained = std::move(share);
  holdings_->funded_up_to = last_request(self);
  rest();
  take_part();
}

work_tracker::holdings& work_tracker::own_holdings(caf::scheduled_actor& self) {
  if (!holdings_)
    holdings_ = std::make_unique<holdings>(self);
  return *holdings_;
}

void work_tracker::begin_tracked(caf::scheduled_actor& self,
                                 caf::message_id id) {
  own_holdings(self).funded_up_to = last_request(self);
  holdings_->answered = {};
  if (id.is_response())
    take_up_request(request_of(id));
  take_part();
}

void work_tracker::take_up_request(request_id id) {
  auto at = holdings_->open_requests.find(id);
  if (at == holdings_->open_requests.end())
    return;
  if (!at->second) {
    holdings_->open_requests.erase(at);
    return;
  }
  holdings_->answered = id;
  current_ = &at->second;
}

void work_tracker::retain() {
  holdings_->retained = std::move(*current_);
  if (holdings_->answered != request_id{})
    holdings_->open_requests.erase(std::exchange(holdings_->answered, {}));
}

void work_tracker::skipped() {
  if (*current_)
    fund_requests_after(holdings_->funded_up_to);
  rest();
}

void work_tracker::release() {
  fund_requests_after(holdings_->funded_up_to);
  holdings_->retained = {};
}

void work_tracker::note_exit(const actor_context& actor,
                             const caf::error& reason) {
  if (!current() || !reason || reason == caf::exit_reason::normal
      || reason == caf::exit_reason::user_shutdown
      || reason == caf::exit_reason::unreachable)
    return;
  work_tally x;
  x.failed_actors = 1;
  x.failures.push_back(
    {actor.home().label_of(actor.name().get(), actor.self().id()),
     describe(reason)});
  current().add(x);
}

void work_tracker::clear() {
  rest();
  if (holdings_) {
    holdings_->retained = {};
    holdings_->open_requests.clear();
  }
}

void work_tracker::fund_requests_after(request_id known) {
  if (last_request(*holdings_->self) == known)
    return;
  for_each_open_request(*holdings_->self, known, [this](request_id id) {
    holdings_->open_requests.emplace(id, current_->split());
  });
}

void work_tracker::take_part() {
  auto* account = current_->account();
  if (account == nullptr || !holdings_->seen.add(account->identity))
    return;
  work_tally one_more;
  one_more.actors = 1;
  account->add(one_more);
}

} // namespace causal::detail
