#pragma once

#include "causal/detail/compat/ownership_check.hpp"
#include "causal/detail/compat/saved_state.hpp"
#include "causal/detail/compat/state_buffer.hpp"

#include <caf/all.hpp>

#include <string>

namespace causal::detail {

struct no_observer {
  template <class T>
  void add() noexcept {}
};

/// An inspector that passes each of CAF's calls on to `Binary`, which is final
/// and so cannot be subclassed. `Observer` is told the type of each value.
template <class Base, class Binary, class Observer = no_observer>
class forwarding_inspector : public Base {
public:
  template <class... Ts>
  explicit forwarding_inspector(caf::execution_unit* unit, Ts&&... bytes)
    : Base(unit), binary_(unit, bytes...) {}

  caf::error begin_object(uint16_t& type, std::string& name) override {
    return binary_.begin_object(type, name);
  }

  caf::error end_object() override { return binary_.end_object(); }

  caf::error begin_sequence(size_t& size) override {
    return binary_.begin_sequence(size);
  }

  caf::error end_sequence() override { return binary_.end_sequence(); }

  caf::error apply_raw(size_t size, void* data) override {
    return binary_.apply_raw(size, data);
  }

protected:
  // clang-format off
  caf::error apply_impl(int8_t& x) override { return pass_on(x); }
  caf::error apply_impl(uint8_t& x) override { return pass_on(x); }
  caf::error apply_impl(int16_t& x) override { return pass_on(x); }
  caf::error apply_impl(uint16_t& x) override { return pass_on(x); }
  caf::error apply_impl(int32_t& x) override { return pass_on(x); }
  caf::error apply_impl(uint32_t& x) override { return pass_on(x); }
  caf::error apply_impl(int64_t& x) override { return pass_on(x); }
  caf::error apply_impl(uint64_t& x) override { return pass_on(x); }
  caf::error apply_impl(float& x) override { return pass_on(x); }
  caf::error apply_impl(double& x) override { return pass_on(x); }
  caf::error apply_impl(long double& x) override { return pass_on(x); }
  caf::error apply_impl(std::string& x) override { return pass_on(x); }
  caf::error apply_impl(std::u16string& x) override { return pass_on(x); }
  caf::error apply_impl(std::u32string& x) override { return pass_on(x); }
  // clang-format on

  Binary binary_;
  Observer observer_;

private:
  template <class T>
  caf::error pass_on(T& x) {
    observer_.template add<T>();
    return binary_.apply(x);
  }
};

/// Walks a value itself, so that handles and messages reach the overloads
/// below, and leaves the numbers and strings to `Binary`.
template <class Derived, class Binary>
class state_inspector
  : public forwarding_inspector<caf::data_processor<Derived>, Binary,
                                shape_hash> {
public:
  static constexpr bool reads_state = Binary::reads_state;
  static constexpr bool writes_state = Binary::writes_state;

  using state_inspector::forwarding_inspector::forwarding_inspector;

  /// Serves the types whose `inspect` is not a template.
  operator Binary&() noexcept { return this->binary_; }

  const shape_hash& shape() const noexcept { return this->observer_; }

  /// CAF would pass over an unsafe type in silence, and lose it.
  template <class... Ts>
  caf::error operator()(Ts&&... xs) {
    if constexpr ((caf::is_allowed_unsafe_message_type<std::decay_t<Ts>>::value
                   || ...))
      return make_error(caf::sec::unknown_type, "an unsafe message type");
    else
      return caf::data_processor<Derived>::operator()(std::forward<Ts>(xs)...);
  }
};

// This line inspects these through temporaries.

template <class T>
inline constexpr bool owns_its_parts<caf::optional<T>> = true;

template <class... Ts>
inline constexpr bool owns_its_parts<caf::variant<Ts...>> = true;

template <class T>
inline constexpr bool owns_its_parts<caf::variant_reader<T>> = true;

class state_writer final
  : public state_inspector<state_writer, caf::binary_serializer> {
public:
  state_writer(saved_state& out, state_buffer& bytes)
    : state_inspector(nullptr, bytes.tail()), target(&out), bytes_(&bytes) {}

  operator caf::binary_serializer&() noexcept {
    owner.visit_unknown();
    return binary_;
  }

  template <class T>
  auto apply(T& x)
    -> decltype(std::declval<caf::data_processor<state_writer>&>().apply(x)) {
    bytes_->make_room(binary_);
    auto outer = owner.enter(x);
    auto result = data_processor::apply(x);
    owner.leave(outer);
    return result;
  }

  caf::error apply(caf::message& x) {
    owner.visit(x);
    target->messages.push_back(x);
    return caf::none;
  }

  caf::error begin_sequence(size_t& size) override {
    owner.visit_unknown();
    return binary_.begin_sequence(size);
  }

  caf::error apply_raw(size_t size, void* data) override {
    owner.visit_unknown();
    return write(size, data);
  }

  saved_state* target;
  ownership_check owner;

private:
  using state_inspector::apply_impl;

  caf::error apply_impl(std::string& x) override {
    observer_.add<std::string>();
    auto size = x.size();
    return caf::error::eval([&] { return binary_.begin_sequence(size); },
                            [&] { return write(size, x.data()); });
  }

  caf::error write(size_t size, void* data) {
    if (size < state_buffer::batch_size)
      return binary_.apply_raw(size, data);
    bytes_->append(binary_, {static_cast<const char*>(data), size});
    return caf::none;
  }

  state_buffer* bytes_;
};

struct state_reader final
  : state_inspector<state_reader, caf::binary_deserializer> {
  explicit state_reader(const saved_state& in)
    : state_inspector(nullptr, in.bytes.data(), in.bytes.size()), tables(in) {}

  using state_inspector::apply;

  /// A vector that grew by doubling would for a moment be there twice.
  template <class T>
  caf::error apply(std::vector<T>& xs) {
    xs.clear();
    caf::binary_deserializer ahead{nullptr, binary_.remainder()};
    if (size_t size = 0; !ahead.begin_sequence(size))
      xs.reserve(std::min(size, ahead.remaining()));
    return data_processor::apply(xs);
  }

  caf::error apply(caf::message& x) {
    return tables.next(x) ? caf::error{} : caf::sec::end_of_stream;
  }

  side_table_reader tables;
};

inline caf::error inspect(state_writer& f, caf::strong_actor_ptr& x) {
  f.owner.visit(x);
  add_handle(*f.target, x);
  return caf::none;
}

inline caf::error inspect(state_reader& f, caf::strong_actor_ptr& x) {
  return f.tables.next(x) ? caf::error{} : caf::sec::end_of_stream;
}

template <class T, class = void>
inline constexpr bool is_state = caf::is_allowed_unsafe_message_type<T>::value;

template <class T>
inline constexpr bool
  is_state<T, std::void_t<decltype(std::declval<state_writer&>().apply(
                std::declval<T&>()))>> = true;

/// Spares a type without `inspect` a thousand lines of CAF's errors.
template <class Inspector, class T>
caf::error apply_to_state([[maybe_unused]] Inspector& f,
                          [[maybe_unused]] T& x) {
  static_assert(
    is_state<T>,
    "CAF cannot serialize this state; give its type an inspect function");
  if constexpr (is_state<T>)
    return f(x);
  else
    return {};
}

/// Returns why `x` cannot be saved, or an empty string.
template <class T>
std::string write_state(const T& x, saved_state& out) {
  state_buffer bytes;
  state_writer f{out, bytes};
  auto failure = apply_to_state(f, const_cast<T&>(x));
  out.bytes = bytes.finish();
  out.shape = f.shape().value();
  out.is_self_contained = f.owner.is_self_contained();
  return failure ? caf::actor_system_config::render(failure) : std::string{};
}

/// Returns why `x` cannot be loaded, or an empty string.
template <class T>
std::string read_state(const saved_state& in, T& x, bool check_shape = true) {
  state_reader f{in};
  if (auto failure = apply_to_state(f, x))
    return caf::actor_system_config::render(failure);
  return f.tables.mismatch(
    static_cast<caf::binary_deserializer&>(f).remaining(),
    check_shape ? &f.shape() : nullptr);
}

} // namespace causal::detail
