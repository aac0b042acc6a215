#pragma once

#include "causal/actor/cow.hpp"
#include "causal/actor/old_state.hpp"
#include "causal/detail/compat/state_describer.hpp"
#include "causal/detail/core/state_list.hpp"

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

  const void* address() const noexcept { return state_; }

  /// Never fails the actor: a failure, or an exception, goes into the record.
  state_record save(const stamp& at, const cut_scope* scope = nullptr) const;

  /// The same for a cut. Of a copy-on-write state it takes only a copy, and
  /// leaves the rest to the record's `write`.
  record_ptr capture(const stamp& at, const cut_scope* scope) const;

  /// Refuses a state whose version or type rules out loading it.
  caf::error check(const saved_state& x) const;

  /// What a load that fails may leave in the state.
  enum class on_failure { keep_state, discard_state };

  /// @pre `check` has accepted `x`.
  caf::error load(const saved_state& x,
                  on_failure mode = on_failure::keep_state) const;

private:
  /// The *value* is the state itself, or what a copy-on-write state holds.
  struct codec {
    const std::string& (*name)();
    std::shared_ptr<const void> (*value_of)(const void* state);
    std::string (*write)(const void* value, saved_state&);
    std::string (*describe)(const void* value);
    std::string (*read)(const saved_state&, void* state, on_failure);
    bool is_copy_on_write;
    bool needs_description;
  };

  /// Owns the value only if the state is copy-on-write.
  template <class State>
  static std::shared_ptr<const void> value_of(const void* state) {
    if constexpr (is_instance<State, cow>) {
      auto copy = std::make_shared<State>(*static_cast<const State*>(state));
      return {copy, std::addressof(**copy)};
    } else {
      return {std::shared_ptr<const void>{}, state};
    }
  }

  template <class T>
  static T& writable(T& x) noexcept {
    return x;
  }

  template <class T>
  static T& writable(cow<T>& x) {
    return x.unshared();
  }

  /// Reads in place, so members that are not inspected keep their values. To
  /// keep the state, a trial comes first, and bad bytes leave nothing behind.
  template <class State>
  static std::string read(const saved_state& in, void* state,
                          [[maybe_unused]] on_failure mode) {
    using type = saved_type<State>;
    auto& x = writable(*static_cast<State*>(state));
    if constexpr (std::is_default_constructible_v<type>) {
      if (mode == on_failure::keep_state) {
        auto reason = restore_state(in, *std::make_unique<type>());
        return reason.empty() ? read_state(in, x) : reason;
      }
    }
    return restore_state(in, x);
  }

  template <class T>
  static std::string describe([[maybe_unused]] const void* value) {
    if constexpr (needs_description<T>)
      return describe_state(*static_cast<const T*>(value));
    else
      return {};
  }

  template <class T>
  static std::string write(const void* value, saved_state& out) {
    return write_state(*static_cast<const T*>(value), out);
  }

  template <class State, class T = saved_type<State>>
  static constexpr codec codec_for{
    readable_name<T>,    value_of<State>, write<T>,
    describe<T>,         read<State>,     is_instance<State, cow>,
    needs_description<T>};

  /// Returns a record with all but the value.
  state_record blank_record(const stamp& at) const;

  static void fill(state_record& x, const codec& type, const void* value,
                   bool is_stored);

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
