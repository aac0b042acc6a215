#include "services/termination/external_weight.hpp"

#include "core/actor_context.hpp"

namespace causal::detail {

namespace {

/// Gives weight, and no stamp, to what a thread sends.
class thread_scope final : public send_scope {
public:
  thread_scope(weight own,
               std::shared_ptr<external_weight_table> holds) noexcept
    : send_scope(nullptr),
      share(std::move(own)),
      table(std::move(holds)),
      outer_(std::exchange(current, this)) {}

  ~thread_scope() { current = outer_; }

  envelope seal(runtime&, const caf::mailbox_element&) override {
    envelope env;
    env.share = share.split();
    return env;
  }

  static inline thread_local thread_scope* current = nullptr;

  weight share;
  std::shared_ptr<external_weight_table> table;

private:
  thread_scope* outer_;
};

} // namespace

std::shared_ptr<external_weight> external_weight::of_caller(work_key nested) {
  auto* actor = send_scope::running();
  auto* thread = thread_scope::current;
  if (actor != nullptr)
    actor->settle_receive();
  if (actor != nullptr && actor->work().current())
    return std::make_shared<external_weight>(
      actor->work().current().split(),
      actor->home().shared<external_weight_table>().shared_from_this(), nested);
  if (actor == nullptr && thread != nullptr && thread->share)
    return std::make_shared<external_weight>(thread->share.split(),
                                             thread->table, nested);
  return nullptr;
}

external_weight::external_weight(weight share,
                                 std::shared_ptr<external_weight_table> table,
                                 work_key nested)
  : share_(std::move(share)), table_(std::move(table)), nested_(nested) {
  table_->change(share_.key(), nested_, 1);
}

weight external_weight::split() {
  std::lock_guard lock{mutex_};
  return share_.split();
}

void external_weight::release(const work_tally& done) {
  std::unique_lock lock{mutex_};
  auto share = std::move(share_);
  lock.unlock();
  if (share)
    table_->change(share.key(), nested_, -1);
  share.add(done);
}

void run_with_weight(weight share, const std::function<void()>& f,
                     std::shared_ptr<external_weight_table> table) {
  if (auto* actor = send_scope::running()) {
    actor->settle_receive();
    work_tracker::scoped_share scope{actor->work(), actor->self(),
                                     std::move(share)};
    f();
  } else {
    thread_scope scope{std::move(share), std::move(table)};
    f();
  }
}

} // namespace causal::detail
