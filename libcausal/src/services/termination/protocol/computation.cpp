#include "services/termination/protocol/computation.hpp"

namespace causal::detail {

weight computation::start(computation_id id, termination_algorithm algorithm,
                          callbacks tell, const computation* earlier) {
  auto ledger = std::make_shared<computation>(id, algorithm, std::move(tell));
  ledger->self_ = ledger;
  ledger->identity = earlier != nullptr
                       ? earlier->identity
                       : std::make_shared<const work_key>(key_of(id));
  return weight{*ledger};
}

weight computation::borrow_from_overseer() {
  std::lock_guard lock{mutex_};
  return overseer_.split();
}

void computation::add(const work_tally& x) {
  std::lock_guard lock{mutex_};
  tally_ += x;
}

void computation::fail(const std::string& reason) {
  // Without weight of its own, the caller may race with the end.
  std::unique_lock lock{mutex_};
  if (!conclude(state::failed))
    return;
  overseer_.fail(reason);
  lock.unlock();
  tell_.on_failure(*this, reason);
}

void computation::on_termination(uint64_t messages) noexcept {
  auto last_owner = std::move(self_);
  std::unique_lock lock{mutex_};
  conclude(state::ended);
  auto share = std::move(overseer_);
  lock.unlock();
  tally_.messages += messages;
  share.add(tally_);
  tell_.on_end(*this, tally_);
}

} // namespace causal::detail
