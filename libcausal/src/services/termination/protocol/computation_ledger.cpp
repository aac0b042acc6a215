#include "services/termination/protocol/computation_ledger.hpp"

namespace causal::detail {

weight computation_ledger::start(computation_id id,
                                 termination_algorithm algorithm,
                                 callbacks listener,
                                 const computation_ledger* earlier) {
  auto ledger
    = std::make_shared<computation_ledger>(id, algorithm, std::move(listener));
  ledger->self_ = ledger;
  ledger->identity = earlier != nullptr
                       ? earlier->identity
                       : std::make_shared<const work_key>(key_of(id));
  return weight{*ledger};
}

weight computation_ledger::split_report_share() {
  std::lock_guard lock{mutex_};
  return report_share_.split();
}

void computation_ledger::add(const work_tally& x) {
  std::lock_guard lock{mutex_};
  tally_ += x;
}

void computation_ledger::fail(const std::string& reason) {
  // The caller may hold no weight, so the ledger may be closing right now.
  std::unique_lock lock{mutex_};
  if (!conclude(state::failed))
    return;
  report_share_.fail(reason);
  lock.unlock();
  listener_.on_failure(*this, reason);
}

void computation_ledger::on_termination(uint64_t messages) noexcept {
  auto last_owner = std::move(self_);
  std::unique_lock lock{mutex_};
  conclude(state::ended);
  auto share = std::move(report_share_);
  lock.unlock();
  tally_.messages += messages;
  share.add(tally_);
  listener_.on_end(*this, tally_);
}

} // namespace causal::detail
