#include "services/restore/restore_slot.hpp"

#include "services/snapshot/store_guard.hpp"

namespace causal::detail {

caf::error restore_slot::open(state_catalog catalog,
                              std::shared_ptr<state_source> source,
                              link_id leader) {
  std::lock_guard lock{mutex_};
  if (participant_)
    return fail(errc::restoring,
                "another restore is unfinished; finish it first");
  participant_ = std::make_shared<restore_participant>(
    *home_, std::move(catalog), std::move(source));
  leader_ = leader;
  has_unseen_offer_ = true;
  home_->shared<offer_slot>().set(participant_, true);
  opened_.notify_all();
  return {};
}

void restore_slot::close(std::optional<node_runs> runs, link_id leader) {
  std::unique_lock lock{mutex_};
  if (!participant_ || leader != leader_)
    return;
  auto has_succeeded = runs.has_value();
  if (has_succeeded)
    home_->shared<store_guard>().note_restore(std::move(*runs));
  auto closed = std::exchange(participant_, nullptr);
  has_unseen_offer_ = has_unseen_offer_ && has_succeeded;
  // After a failure the offer stays. An actor that enrolls late then ends too,
  // and does not start afresh, and no snapshot of what is left is stored as the
  // newest state.
  home_->shared<offer_slot>().set(has_succeeded ? nullptr : closed,
                                  !has_succeeded);
  lock.unlock();
  closed->release(has_succeeded);
}

std::shared_ptr<restore_participant>
restore_slot::participant(link_id leader) const {
  std::lock_guard lock{mutex_};
  return leader == leader_ ? participant_ : nullptr;
}

caf::error restore_slot::await_offer(caf::timespan timeout) {
  std::unique_lock lock{mutex_};
  if (opened_.wait_for(lock,
                       std::min<caf::timespan>(timeout, max_restore_timeout),
                       [this] { return participant_ || has_unseen_offer_; })) {
    has_unseen_offer_ = false;
    return {};
  }
  return fail(errc::timeout,
              "no node has begun a restore within "
                + caf::deep_to_string(timeout)
                + "; check that the one with the store has this one as a peer");
}

} // namespace causal::detail
