#include "hooks/enrollment_hook.hpp"

#include "core/actor_context.hpp"

#include <algorithm>

namespace causal::detail {

namespace {

/// A weak handle is saved as null once its actor has gone.
bool has_lost_a_handle(const saved_state& x) noexcept {
  return std::any_of(x.handles.begin(), x.handles.end(), [](const auto& y) {
    return y.get() != nullptr && y.get()->strong_refs.load() == 0;
  });
}

bool may_reuse(const shared_record& x, const cut_scope* scope) noexcept {
  return x.is_reusable.load(std::memory_order_acquire)
         && (x.is_described || scope == nullptr || !scope->is_stored)
         && !(x.has_handles && has_lost_a_handle(x.content->state));
}

} // namespace

bool enrollment_hook::enroll(actor_context& actor, enrollment x) {
  if (actor.has_exited())
    return false;
  auto& own = actor.own_cold().enrollments;
  if (own.all_.empty()) {
    auto name = std::make_shared<const std::string>(x.name());
    {
      auto held = actor.home().actors().acquire();
      own.name_ = std::move(name);
    }
    actor.observers().enrolled(actor, x.name());
  }
  own.all_.push_back({{}, std::move(x)});
  own.first_entry_.store(own.all_.data(), std::memory_order_relaxed);
  return actor.restore().claim(actor, own.all_.back().state);
}

const enrollment*
enrollment_hook::find(const std::string& name) const noexcept {
  for (const auto& x : all_)
    if (x.state.name() == name)
      return &x.state;
  return nullptr;
}

void enrollment_hook::prefetch() const noexcept {
  __builtin_prefetch(first_entry_.load(std::memory_order_relaxed));
  prefetch_record(last_record_.load(std::memory_order_relaxed));
}

void enrollment_hook::save(actor_context& actor, bool is_running,
                           const cut_scope* scope,
                           std::vector<record_ptr>& records) {
  if (actor.cold().enrollments.all_.empty())
    return;
  auto has_run = actor.take_has_run() || is_running;
  auto& own = actor.own_cold().enrollments;
  for (auto& [latest, state] : own.all_) {
    if (has_run)
      latest.reset();
    if (scope != nullptr && scope->names_only) {
      records.push_back(std::make_shared<shared_record>(
        state_record{state.name(), actor.clock().now(), {}, {}}));
    } else if (scope == nullptr || scope->wants(state.name())) {
      auto record = latest.lock();
      if (!record || !may_reuse(*record, scope)) {
        record = state.capture(actor.clock().now(), scope);
        if (!is_running && actor.has_member_at(state.address()))
          latest = record;
        own.last_record_.store(record.get(), std::memory_order_relaxed);
      }
      records.push_back(std::move(record));
    }
  }
}

} // namespace causal::detail
