#include "causal/detail/compat/v1/ticketed_action.hpp"

#include <caf/make_counted.hpp>
#include <caf/ref_counted.hpp>

namespace causal::detail {

namespace {

class ticketed_action final : public caf::ref_counted,
                              public caf::action::impl {
public:
  ticketed_action(caf::action inner, std::shared_ptr<callback_ticket> ticket)
    : inner_(std::move(inner)), ticket_(std::move(ticket)) {}

  resume_result resume(caf::scheduler* sched, size_t budget) override {
    if (inner_.disposed())
      ticket_->cancel();
    else
      ticket_->redeem();
    return inner_.ptr()->resume(sched, budget);
  }

  void dispose() override {
    inner_.dispose();
    ticket_->cancel();
  }

  bool disposed() const noexcept override { return inner_.ptr()->disposed(); }

  caf::action::state current_state() const noexcept override {
    return inner_.ptr()->current_state();
  }

  void ref_disposable() const noexcept override { ref(); }

  void deref_disposable() const noexcept override { deref(); }

  void exempt() {
    is_exempt_ = true;
    ticket_->cancel();
  }

  bool is_exempt() const noexcept { return is_exempt_; }

private:
  caf::action inner_;
  std::shared_ptr<callback_ticket> ticket_;
  bool is_exempt_ = false;
};

} // namespace

caf::action with_ticket(caf::action callback, actor_tap& tap,
                        const caf::strong_actor_ptr& target,
                        caf::actor_clock::time_point due) {
  if (dynamic_cast<ticketed_action*>(callback.ptr()) != nullptr)
    return callback;
  auto ticket = tap.issue_ticket(target, due);
  if (!ticket)
    return callback;
  auto* wrapper = new ticketed_action{std::move(callback), std::move(ticket)};
  return caf::action{caf::action::impl_ptr{wrapper, false}};
}

void exempt(const caf::action& callback) {
  if (auto* x = dynamic_cast<ticketed_action*>(callback.ptr()))
    x->exempt();
}

bool is_exempt(const caf::action& callback) noexcept {
  const auto* x = dynamic_cast<ticketed_action*>(callback.ptr());
  return x != nullptr && x->is_exempt();
}

} // namespace causal::detail
