#include "services/snapshot/local_source.hpp"

#include "compat/system.hpp"
#include "services/snapshot/assembler.hpp"

namespace causal::detail {

local_source::~local_source() {
  if (collector_)
    home_->cuts().close(*collector_);
}

void local_source::take(caf::timespan timeout, timeout_source,
                        std::shared_ptr<const cut_scope> scope) {
  timeout_ = timeout;
  collector_
    = std::make_shared<collector>(*home_, self_->address(), std::move(scope));
  home_->cuts().enqueue(collector_);
  resume(false);
}

void local_source::resume(bool by_tick) {
  ticking_ = ticking_ && !by_tick;
  if (!collector_)
    return;
  if (!collector_->cut()) {
    if (!collector_->try_open())
      return;
    client_->on_cut();
    start_ = self_->clock().now();
  }
  auto number = static_cast<uint64_t>(*collector_->cut());
  if (collector_->step()) {
    collector_->trace_as(number, home_->origin());
    std::vector<snapshot_part> parts;
    parts.push_back(collector_->finish());
    conclude(assemble(home_->system(), number, *collector_->scope(),
                      std::move(parts)));
  } else if (auto age = self_->clock().now() - start_; age >= timeout_) {
    conclude(timed_out(number, timeout_, collector_->describe_stragglers()));
  } else if (!std::exchange(ticking_, true)) {
    tick_after(*self_, recheck_after(age));
  }
}

void local_source::conclude(const caf::expected<snapshot>& result) {
  home_->cuts().close(*std::exchange(collector_, nullptr));
  client_->on_result(result);
}

} // namespace causal::detail
