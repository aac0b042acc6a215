#pragma once

#include "causal/actor/old_state.hpp"
#include "causal/detail/compat/state_describer.hpp"
#include "causal/detail/core/cut_records.hpp"

#include <functional>
#include <string>

namespace causal::detail {

struct cut_scope;

/// A name, and a reference to the state that snapshots save under it.
class enrollment {
public:
  /// Sets the state, or returns why it cannot.
  using upgrader = std::function<std::string(const old_state&)>;

  /// The failure of a state that is on a function's stack.
  static constexpr const char* local_variable
    = "the state is a local variable; use a member of the actor or of its "
      "state";

  template <class T>
  enrollment(std::string name, T& state, state_version version,
             upgrader upgrade)
    : name_(std::move(name)),
      state_(&state),
      type_(&codec_for<T>),
      version_(version),
      upgrade_(std::move(upgrade)),
      is_local_(is_on_this_stack(&state)) {}

  const std::string& name() const noexcept { return name_; }

  /// If so, the reference will soon dangle, and is never followed.
  bool is_local() const noexcept { return is_local_; }

  /// Never fails the actor: a failure, or an exception, goes into the record.
  state_record save(const stamp& at, const cut_scope* scope = nullptr) const;

  /// Refuses a state whose version or type rules out loading it.
  caf::error check(const saved_state& x) const;

  /// @pre `check` has accepted `x`.
  caf::error load(const saved_state& x) const;

private:
  struct codec {
    const std::string& (*name)();
    std::string (*write)(const void*, saved_state&);
    std::string (*describe)(const void*);
    std::string (*read)(const saved_state&, void*);
  };

  /// Reads in place, so members that are not inspected keep their values. A
  /// trial comes first, so bad bytes leave nothing behind.
  template <class T>
  static std::string read(const saved_state& in, void* state) {
    if constexpr (std::is_default_constructible_v<T>)
      if (auto reason = restore_state(in, *std::make_unique<T>());
          !reason.empty())
        return reason;
    auto& x = *static_cast<T*>(state);
    return std::is_default_constructible_v<T> ? read_state(in, x)
                                              : restore_state(in, x);
  }

  template <class T>
  static std::string describe([[maybe_unused]] const void* state) {
    if constexpr (needs_description<T>)
      return describe_state(*static_cast<const T*>(state));
    else
      return {};
  }

  template <class T>
  static constexpr codec codec_for{readable_name<T>,
                                   [](const void* x, saved_state& out) {
                                     return write_state(
                                       *static_cast<const T*>(x), out);
                                   },
                                   describe<T>, read<T>};

  /// May say no where the platform does not tell.
  static bool is_on_this_stack(const void* x) noexcept;

  caf::error refuse(const std::string& reason) const;

  std::string name_;
  void* state_;
  const codec* type_;
  state_version version_;
  upgrader upgrade_;
  bool is_local_;
};

} // namespace causal::detail
