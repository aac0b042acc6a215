#include "causal/actor/enrollment.hpp"

namespace causal::detail {

state_record enrollment::save(const stamp& at) const {
  state_record result{name_, at, {}, {}};
  result.state.type = type_->name();
  result.state.version = static_cast<uint32_t>(version_);
  result.failure
    = failure_of([&] { return type_->write(state_, result.state); });
  return result;
}

caf::error enrollment::check(const saved_state& x) const {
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

caf::error enrollment::load(const saved_state& x) const {
  auto is_old = state_version{x.version} < version_;
  auto reason = failure_of(
    [&] { return is_old ? upgrade_(old_state{x}) : type_->read(x, state_); });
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
