#pragma once

#include "causal/actor/cut_observer.hpp"
#include "causal/compat/state_codec.hpp"

#include <string>
#include <typeinfo>

namespace causal::detail {

/// A name, and a reference to the state that snapshots save under it.
class enrollment {
public:
  template <class T>
  enrollment(std::string name, T& state)
    : name_(std::move(name)),
      state_(&state),
      type_(&typeid(T)),
      write_([](const void* x, saved_state& out) {
        return write_state(*static_cast<const T*>(x), out);
      }) {}

  const std::string& name() const noexcept { return name_; }

  /// Never fails the actor: a failure, or an exception, goes into the record.
  state_record save(const stamp& at) const;

private:
  std::string name_;
  const void* state_;
  const std::type_info* type_;
  std::string (*write_)(const void*, saved_state&);
};

} // namespace causal::detail
