#include "causal/detail/hooks/enrollment.hpp"

#include "core/cut_observer.hpp"
#include "hooks/enrollment_hook.hpp"

#include <pthread.h>

namespace causal::detail {

namespace {

/// The addresses at which this thread's stack begins and ends, or zeros.
std::pair<uintptr_t, uintptr_t> stack_bounds() noexcept {
  void* lowest = nullptr;
  size_t size = 0;
#ifdef __linux__
  if (pthread_attr_t attributes;
      pthread_getattr_np(pthread_self(), &attributes) == 0) {
    pthread_attr_getstack(&attributes, &lowest, &size);
    pthread_attr_destroy(&attributes);
  }
#endif
  auto first = reinterpret_cast<uintptr_t>(lowest);
  return {first, first + size};
}

} // namespace

bool enrollment::is_on_this_stack(const void* x) noexcept {
  static thread_local const auto bounds = stack_bounds();
  // The heap may grow into the unused part of an unlimited stack.
  auto frame = reinterpret_cast<uintptr_t>(__builtin_frame_address(0));
  auto address = reinterpret_cast<uintptr_t>(x);
  return bounds.first <= frame && frame <= address && address < bounds.second;
}

state_record enrollment::blank_record(const stamp& at) const {
  state_record result{name_, at, {}, is_local_ ? local_variable : ""};
  result.state.type = type_->name();
  result.state.version = static_cast<uint32_t>(version_);
  return result;
}

void enrollment::fill(state_record& x, const codec& type, const void* value,
                      bool is_stored) {
  x.failure = failure_of([&] {
    // Describing takes memory, which is free again before the bytes need any.
    if (is_stored)
      x.state.description = type.describe(value);
    return type.write(value, x.state);
  });
}

state_record enrollment::save(const stamp& at, const cut_scope* scope) const {
  auto result = blank_record(at);
  if (!is_local_)
    fill(result, *type_, type_->value_of(state_).get(),
         scope != nullptr && scope->is_stored);
  return result;
}

record_ptr enrollment::capture(const stamp& at, const cut_scope* scope) const {
  auto result = std::make_shared<shared_record>(blank_record(at));
  if (is_local_)
    return result;
  auto is_stored = scope != nullptr && scope->is_stored;
  result->is_described = is_stored || !type_->needs_description;
  auto write = [type = type_, value = type_->value_of(state_),
                is_stored](shared_record& x) {
    auto& content = *x.content;
    fill(content, *type, value.get(), is_stored);
    if (type->is_copy_on_write && content.failure.empty()
        && !content.state.is_self_contained)
      content.failure = cow_with_outside_parts;
    x.has_handles = !content.state.handles.empty();
    x.is_reusable.store(content.failure.empty()
                          && content.state.is_self_contained,
                        std::memory_order_release);
  };
  if (type_->is_copy_on_write)
    result->write
      = std::make_unique<std::function<void(shared_record&)>>(std::move(write));
  else
    write(*result);
  return result;
}

caf::error enrollment::check(const saved_state& x) const {
  if (is_local_)
    return refuse(local_variable);
  auto saved = state_version{x.version};
  if (saved > version_ || (saved < version_ && !upgrade_))
    return refuse("it has version " + std::to_string(x.version)
                  + ", and is enrolled with version "
                  + std::to_string(static_cast<uint32_t>(version_))
                  + (saved > version_ ? "; run the newer program"
                                      : "; give enroll an upgrade function"));
  if (saved == version_ && x.type != type_->name())
    return refuse("its type was " + x.type + ", and is now " + type_->name()
                  + "; give enroll a higher version and an upgrade function");
  return {};
}

caf::error enrollment::load(const saved_state& x, on_failure mode) const {
  auto is_old = state_version{x.version} < version_;
  auto reason = failure_of([&] {
    return is_old ? upgrade_(old_state{x}) : type_->read(x, state_, mode);
  });
  if (reason.empty())
    return {};
  return refuse(is_old ? "its upgrade has failed: " + reason
                       : "the type " + x.type + " has changed (" + reason
                           + "); give enroll a higher version and an upgrade "
                             "function");
}

caf::error enrollment::refuse(const std::string& reason) const {
  return fail(errc::type_mismatch, "the state " + in_quotes(name_)
                                     + " cannot be restored: " + reason);
}

} // namespace causal::detail
